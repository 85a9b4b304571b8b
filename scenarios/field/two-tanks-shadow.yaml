# Checks another controller of the two tanks, and the tanks against their model. It writes nothing.
#
#   holon run scenarios/field/two-tanks-served.yaml --field &
#   holon run scenarios/field/two-tanks-shadow.yaml --field
#
# Give the first `--set tanks.mark=1.5` for a changed rule, or `--set tanks.drain1=0.04` for a leak.
holon: 1
name: two-tanks-shadow
include: [../two-tanks.yaml]

deploy:
  tanks:
    shadow:
      tolerance: 1s
      # A level is below its mark for one scan only, which a poll can miss.
      margins: {level1: 0.01, level2: 0.01}
    model_check:
      sensors: {level1: 0.03, level2: 0.03}
      correction: 30s
    devices:
      controller: {tcp: "127.0.0.1:15031"}
    io:
      level1: {input_register: 0, format: f32}
      level2: {input_register: 2, format: f32}
      diverter.opened: {discrete_input: 0}
      diverter.closed: {discrete_input: 1}
      diverter.output: {discrete_input: 2}
