# A batch process (Indriago, 2011): the liquid of tank 1 is heated, then mixed with that of tank 2
# in tank 3. Volumes, in litres, flows and heat losses are our own.
#
# To use it, include this file and give a unit `type: three_tank_mixer`. A batch begins only while
# `wanted` holds, and leaves as `tank3.outflow`.
holon: 1

types:
  tank:
    params: {inflow: , outflow: , content: 90, low_mark: 45, high_mark: 90}
    inputs:
      low_switch: {type: bool}
      high_switch: {type: bool}
    nets:
      level:
        places: {low: 0, between: 1, high: 0}
        transitions:
          empties: {from: between, to: low, when: low_switch}
          rises: {from: low, to: between, when: not low_switch}
          fills: {from: between, to: high, when: high_switch}
          falls: {from: high, to: between, when: not high_switch}
    plant:
      states:
        volume: {unit: l, initial: content, rate: inflow - outflow, min: 0}
      sensors: {low_switch: volume <= low_mark, high_switch: volume >= high_mark}

  three_tank_mixer:
    values: {wanted: true}
    inputs:
      T: {unit: °C}
      level3: {unit: "%"}
    actuators:
      pump1: {kind: motor}
      heater: {kind: motor}
      pump2: {kind: motor}
      valve1: {kind: spring_valve}
      valve2: {kind: spring_valve}
      agitator: {kind: motor}
      pump3: {kind: motor}
    equipment:
      tank1:
        type: tank
        params:
          inflow: if pump1.running then 3 else 0
          outflow: if pump2.running then 2 else 0
      tank2:
        type: tank
        params:
          inflow: if valve1.opened then 3 else 0
          outflow: if valve2.opened then 2 else 0
      tank3:  # holds 100 l
        type: tank
        params:
          content: 0
          low_mark: 1
          high_mark: 98
          inflow: tank1.outflow + tank2.outflow
          outflow: if pump3.running then 4 else 0

    # Each device's "on", then its "off", which wins.
    rules:
      - {when: tank1.level.low, do: pump1.start}
      - {when: tank1.level.high, do: pump1.stop}
      - {when: T <= 70, do: heater.start}
      - {when: T >= 73, do: heater.stop}
      - {when: wanted and T >= 70 and tank3.level.low, do: pump2.start}
      - {when: level3 >= 50, do: pump2.stop}
      - {when: tank2.level.low, do: valve1.open}
      - {when: tank2.level.high, do: valve1.close}
      - {when: level3 >= 50 and pump3.stopped, do: valve2.open}
      - {when: tank3.level.high, do: valve2.close}
      - {when: valve2.opened, do: agitator.start}
      - {when: valve2.closed, do: agitator.stop}
      - {when: "on_delay(tank3.level.high, 3s)", do: pump3.start}
      - {when: tank3.level.low, do: pump3.stop}

    never:
      - a full tank is filled: >-
          (tank1.level.high and pump1.output) or (tank2.level.high and valve1.output) or
          (tank3.level.high and valve2.output)
      - the drain pump runs dry: tank3.level.low and pump3.output
      - the liquid is overheated: T >= 73 and heater.output

    plant:
      values:
        heating: if heater.running then 1 - 0.01 * temperature else 0.002 * (20 - temperature)
        chilling: tank1.inflow * (temperature - 20) / tank1.volume  # the feed is at 20 °C
      states:
        temperature: {unit: °C, initial: 20, rate: heating - chilling}
      sensors: {T: temperature, level3: tank3.volume}
