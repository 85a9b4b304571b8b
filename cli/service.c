#include "cli/service.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <netinet/in.h>
#include <string.h>
#include <xxhash.h>

enum { LONGEST_LABEL = 64, LEAST_WATCHDOG_S = 10 };

extern const char holon_service_sandbox[];

const char *holon_service_label(holon_arena_t *arena, const char *name) {
    char *label = holon_arena_format(arena, "%.*s", LONGEST_LABEL, name);
    for (char *at = label; *at != '\0'; at++) {
        if (!isalnum((unsigned char)*at) && (at == label || strchr(".-", *at) == NULL)) {
            *at = '_';
        }
    }
    return name[0] != '\0' && strcmp(label, name) == 0
               ? label
               : holon_arena_format(arena, "%s_%08" PRIx32, label,
                                    (uint32_t)XXH3_64bits(name, strlen(name)));
}

const char *holon_service_name(const holon_bundles_t *bundles, const holon_unit_def_t *unit) {
    return holon_arena_format(bundles->arena, "holon-%s-%s.service", bundles->label,
                              holon_service_label(bundles->arena, unit->name));
}

/* Returns text to stand between double quotes in a command line, where systemd would otherwise
 * expand '%' and '$'. */
static const char *escaped(holon_arena_t *arena, const char *text) {
    char *result = holon_arena_alloc(arena, strlen(text) + 1, 4);
    for (char *end = result; *text != '\0'; text++) {
        unsigned char byte = (unsigned char)*text;
        if (byte < ' ' || byte > '~' || byte == '"' || byte == '\\') {
            end += snprintf(end, 5, "\\x%02x", byte);
        } else {
            end += snprintf(end, 3, "%s%c", byte == '%' ? "%" : (byte == '$' ? "$" : ""), byte);
        }
    }
    return result;
}

static bool is_ascii(const char *text) {
    while (*text != '\0' && isascii(*text)) {
        text++;
    }
    return *text == '\0';
}

/* systemd hands the service a private copy of its keys. Returns the variable that names their
 * folder. A credential's name must be ASCII, so any other secret is reached through a link. */
static const char *print_keys(FILE *file, const holon_bundles_t *bundles,
                              const holon_unit_def_t *unit) {
    bool direct = is_ascii(unit->name);
    (void)fprintf(file,
                  "LoadCredential=public.keys:%s/keys/public.keys\n"
                  "LoadCredential=%s.secret:%s/keys/%s.secret\n",
                  bundles->home, direct ? unit->name : "unit", bundles->home, unit->name);
    if (direct) {
        return "CREDENTIALS_DIRECTORY";
    }
    (void)fprintf(file,
                  "RuntimeDirectory=%s\nRuntimeDirectoryMode=0700\n"
                  "ExecStartPre=ln -sf ${CREDENTIALS_DIRECTORY}/public.keys ${RUNTIME_DIRECTORY}\n"
                  "ExecStartPre=ln -sf ${CREDENTIALS_DIRECTORY}/unit.secret "
                  "\"${RUNTIME_DIRECTORY}/%s.secret\"\n",
                  holon_service_name(bundles, unit), escaped(bundles->arena, unit->name));
    return "RUNTIME_DIRECTORY";
}

static void print_command(FILE *file, const holon_bundles_t *bundles,
                          const holon_unit_def_t *unit) {
    holon_arena_t *arena = bundles->arena;
    const holon_load_options_t *inputs = &bundles->scenario->inputs;
    const char *keys = bundles->keys != NULL ? print_keys(file, bundles, unit) : NULL;
    (void)fprintf(file, "ExecStart=holon-unit \"%s/%s\" \"%s\"", bundles->home,
                  escaped(arena, bundles->sources[0].path), escaped(arena, unit->name));
    if (keys != NULL) {
        (void)fprintf(file, " --keys ${%s}", keys);
    }
    for (int i = 0; i < inputs->override_count; i++) {
        (void)fprintf(file, " --set \"%s=%s\"", escaped(arena, inputs->overrides[i].name),
                      escaped(arena, inputs->overrides[i].value));
    }
    (void)fputc('\n', file);
}

/* systemd can open up only a node below /dev, and reads its path as one plain word. */
static bool is_device_path(const char *path) {
    bool plain = strncmp(path, "/dev/", 5) == 0 && strstr(path, "/..") == NULL;
    for (; *path != '\0'; path++) {
        plain &= isalnum((unsigned char)*path) || strchr("/#+-.:=@_", *path) != NULL;
    }
    return plain;
}

static void print_access(FILE *file, const holon_bundles_t *bundles, const holon_unit_def_t *unit) {
    holon_names_t *lines = holon_names_new(bundles->arena);
    for (int i = 0; i < unit->field.device_count; i++) {
        const holon_field_device_t *device = &unit->field.devices[i];
        if (device->port == 0 && !is_device_path(device->place)) {
            holon_report(bundles->diagnostics, unit->origin,
                         "a service cannot be given the serial port of '%s.%s'; use a path below "
                         "/dev with no spaces or quotes",
                         unit->name, device->name);
        } else if (device->port == 0 && holon_names_add(lines, device->place, NULL)) {
            (void)fprintf(file, "DeviceAllow=%s rw\n", device->place);
        }
    }
    (void)fputs(holon_names_count(lines) > 0 ? "SupplementaryGroups=dialout\n"
                                             : "PrivateDevices=yes\n",
                file);
    /* Neither a group nor a capability counts in a user namespace. */
    if (unit->serve != NULL && unit->serve->listen.port < IPPORT_RESERVED) {
        (void)fputs("CapabilityBoundingSet=CAP_NET_BIND_SERVICE\n"
                    "AmbientCapabilities=CAP_NET_BIND_SERVICE\n",
                    file);
    } else if (holon_names_count(lines) == 0) {
        (void)fputs("PrivateUsers=yes\n", file);
    }
}

/* What the unit may do beyond the sandbox that all share. */
static void print_allowances(FILE *file, const holon_unit_def_t *unit) {
    if (unit->runtime.priority > 0) { /* its watchdog runs one above its scan */
        (void)fprintf(file, "LimitRTPRIO=%d\n", unit->runtime.priority + 1);
    } else {
        (void)fputs("RestrictRealtime=yes\n", file);
    }
    if (unit->runtime.lock_memory) {
        (void)fputs("LimitMEMLOCK=infinity\n", file);
    }
}

void holon_service_print(FILE *file, const holon_bundles_t *bundles, const holon_unit_def_t *unit) {
    const char *label = holon_service_label(bundles->arena, unit->name);
    (void)fprintf(file,
                  "[Unit]\nDescription=Holon unit %s of %s\nDocumentation=man:holon-unit(1)\n"
                  "PartOf=holon-%s.target\nWants=network-online.target\n"
                  "After=network-online.target\nStartLimitIntervalSec=0\n\n"
                  "[Service]\nType=notify\n",
                  label, bundles->label, bundles->label);
    print_command(file, bundles, unit);
    (void)fprintf(file,
                  "SyslogIdentifier=holon-%s\nStateDirectory=holon-%s-%s\nStateDirectoryMode=0700\n"
                  "Restart=always\nRestartSec=2\nTimeoutStopSec=10\n"
                  "# The unit's own watchdog acts first. SIGTERM lets it leave its outputs safe.\n"
                  "WatchdogSec=%.0f\nWatchdogSignal=SIGTERM\n\n%s",
                  label, bundles->label, label,
                  fmax(LEAST_WATCHDOG_S, ceil(4 * holon_seconds(unit->runtime.watchdog))),
                  holon_service_sandbox);
    print_allowances(file, unit);
    print_access(file, bundles, unit);
}

void holon_service_print_target(FILE *file, const holon_bundles_t *bundles, const char *host) {
    (void)fprintf(file, "[Unit]\nDescription=Holon complex %s\nDocumentation=man:holon(1)\n",
                  bundles->label);
    for (int i = 0; i < bundles->scenario->unit_count; i++) {
        if (strcmp(bundles->hosts[i], host) == 0) {
            (void)fprintf(file, "Wants=%s\n",
                          holon_service_name(bundles, bundles->scenario->units[i]));
        }
    }
    (void)fputs("\n[Install]\nWantedBy=multi-user.target\n", file);
}
