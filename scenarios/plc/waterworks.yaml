# The waterworks, with the addresses that the north station has in its PLC:
#
#   holon export scenarios/plc/waterworks.yaml --unit north --format st -o north.st
holon: 1
name: waterworks
include: [../waterworks.yaml]

deploy:
  north:
    plc:
      flow: {at: "%IW0", scale: 0.01, unsigned: true}
      speed: {at: "%QW0", scale: 0.01, unsigned: true}
      pump.running: "%IX0.0"
      pump.output: "%QX0.0"
