# The flour transport on one Modbus TCP rack. Commission it with no hardware:
#
#   holon plant scenarios/field/flour-transport.yaml &
#   holon run scenarios/field/flour-transport.yaml --field --speed 20
holon: 1
name: flour-transport
include: [../flour-transport.yaml]

deploy:
  line:
    devices:
      rack: {tcp: "127.0.0.1:15020", poll: 50ms, clock: 100}
    io:
      bin1.level: {input_register: 0, format: f32}
      bin2.level: {input_register: 2, format: f32}
      bin4.level: {input_register: 4, format: f32}
      hopper_full: {input_register: 6, format: i16, scale: 0.1}
      vibration: {input_register: 7, format: i16, scale: 0.01}
      air_low: {input_register: 8, format: i16, scale: 0.001}
      pressure30: {input_register: 9, format: i16, scale: 0.001}
      pressure31: {input_register: 10, format: i16, scale: 0.001}
      M9.motor.output: {coil: 0}
      M9.motor.running: {discrete_input: 0}
      M10.motor.output: {coil: 1}
      M10.motor.running: {discrete_input: 1}
      M41.motor.output: {coil: 2}
      M41.motor.running: {discrete_input: 2}
      M33.motor.output: {coil: 3}
      M33.motor.running: {discrete_input: 3}
      M31.motor.output: {coil: 4}
      M31.motor.running: {discrete_input: 4}
      M39.motor.output: {coil: 5}
      M39.motor.running: {discrete_input: 5}
      M50.motor.output: {coil: 6}
      M50.motor.running: {discrete_input: 6}
      M48.motor.output: {coil: 7}
      M48.motor.running: {discrete_input: 7}
      M38.motor.output: {coil: 8}
      M38.motor.running: {discrete_input: 8}
      M30.motor.output: {coil: 9}
      M30.motor.running: {discrete_input: 9}
      M21.motor.output: {coil: 10}
      M21.motor.running: {discrete_input: 10}
      M35.motor.output: {coil: 11}
      M35.motor.running: {discrete_input: 11}
      TSV9.valve.output: {coil: 12}
      TSV9.valve.opened: {discrete_input: 12}
      TSV9.valve.closed: {discrete_input: 13}
      TSV9.jammed: {discrete_input: 14}
      TSV8.valve.output: {coil: 13}
      TSV8.valve.opened: {discrete_input: 15}
      TSV8.valve.closed: {discrete_input: 16}
      TSV8.jammed: {discrete_input: 17}
      BFV5.valve.output: {coil: 14}
      BFV5.valve.opened: {discrete_input: 18}
      BFV5.valve.closed: {discrete_input: 19}
      BFV5.jammed: {discrete_input: 20}
