# Installs this bundle, to start at boot. It starts and stops nothing now.
# Run it as root; with DESTDIR set it only copies the files, to below that folder.
# shellcheck shell=sh
set -eu
cd "$(dirname "$0")"
root=${DESTDIR:-}
home=$root/etc/holon/${complex:?}
units=$root/etc/systemd/system

if [ -z "$root" ] && [ "$(id -u)" != 0 ]; then
    echo "Run this as root." >&2
    exit 1
fi
if [ -z "$root" ] && [ ! -x /usr/bin/holon-unit ] && [ ! -x /usr/local/bin/holon-unit ]; then
    echo "Install Holon first: holon-unit is in neither /usr/bin nor /usr/local/bin." >&2
    exit 1
fi

umask 022
mkdir -p "$(dirname "$home")" "$units"
new=$(mktemp -d "$(dirname "$home")/.new.XXXXXX")
trap 'rm -rf "$new"' EXIT
cp -R scenario systemd "$new"
chmod -R u=rwX,go=rX "$new"
if [ -d keys ]; then
    install -d -m 700 "$new/keys"
    install -m 600 keys/* "$new/keys"
fi

for old in "$home"/systemd/*.service; do
    name=${old##*/}
    if [ -e "$old" ] && [ ! -e "systemd/$name" ]; then
        rm -f "$units/$name"
        echo "$name has left this host. Stop it with: systemctl stop $name"
    fi
done
rm -rf "$home"
mv "$new" "$home"
install -m 644 "$home"/systemd/* "$units"

if [ -z "$root" ]; then
    systemctl daemon-reload
    systemctl enable "holon-$complex.target"
fi
echo "Installed. Start or restart the units with: systemctl restart holon-$complex.target"
