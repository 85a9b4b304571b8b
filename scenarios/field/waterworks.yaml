# The waterworks on Modbus TCP, with one I/O rack per station. Commission it with no hardware:
#
#   holon plant scenarios/field/waterworks.yaml &
#   sleep 1
#   holon run scenarios/field/waterworks.yaml --field --speed 20
holon: 1
name: waterworks
include: [../waterworks.yaml]

deploy:
  north:
    devices:
      rack: {tcp: "127.0.0.1:15021", clock: 100}
    io: &station
      flow: {input_register: 0, format: f32, order: cdab}
      speed: {holding_register: 0, format: u16, scale: 0.01}
      pump.running: {discrete_input: 0}
      pump.output: {coil: 0}
  south:
    devices:
      rack: {tcp: "127.0.0.1:15022", clock: 100}
    io: *station
  well:
    devices:
      rack: {tcp: "127.0.0.1:15023", clock: 100}
    io: *station
