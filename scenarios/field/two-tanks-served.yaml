# The controller of the two tanks, showing its inputs and outputs to two-tanks-shadow.yaml.
holon: 1
name: two-tanks-served
include: [../two-tanks.yaml]

deploy:
  tanks:
    serve:
      listen: "127.0.0.1:15031"
      signals:
        level1: {input_register: 0, format: f32}
        level2: {input_register: 2, format: f32}
        diverter.opened: {discrete_input: 0}
        diverter.closed: {discrete_input: 1}
        diverter.output: {discrete_input: 2}
