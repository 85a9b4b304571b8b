# An oven line is a holon of a tunnel oven and a packer. Its peers see one offer, dough in and
# biscuits out. Flows in a plant are in kg/s.
holon: 1

types:
  oven_line:
    params:
      size:   # kg/min of biscuits
      price:  # of baking 1 kg
    local: [loose_biscuits]  # an oven can feed only its own packer
    units:
      oven: {type: oven}
      packer: {type: packer}

  oven:
    scan: 1s
    params:
      recipe: 220  # °C
      bake_time: 3min
      dough_per_kg: 1.2  # the rest leaves as steam
    inputs:
      temperature: {unit: °C}
    outputs:
      gas: {unit: "%"}
      feed: {unit: kg/min, value: if duty.baking then dough_per_kg * bake.rate else 0}
    actuators:
      burner: {kind: motor, timeout: 3s}
    values:
      ready: duty.baking or duty.emptying
    alarms:
      off_recipe: {when: duty.baking and abs(temperature - recipe) > 5, delay: 10s}

    # Layer 1: hold the temperature.
    loops:
      heat: {pv: temperature, sp: recipe, out: gas, kp: 12, ti: 60s, min: 0, max: 100, enable: burner.running}

    # Layer 2: heat up before taking dough, and bake what is on the band before going cold.
    nets:
      duty:
        places: {cold: 1, heating: 0, baking: 0, emptying: 0, tripped: 0}
        transitions:
          trip_heating: {from: heating, to: tripped, when: burner.fault}
          trip_baking: {from: baking, to: tripped, when: burner.fault}
          trip_emptying: {from: emptying, to: tripped, when: burner.fault}
          light: {from: cold, to: heating, when: bake.rate > 0}
          hot: {from: heating, to: baking, when: abs(temperature - recipe) < 4, after: 10s}
          finish: {from: baking, to: emptying, when: bake.rate == 0}
          resume: {from: emptying, to: baking, when: bake.rate > 0}
          shut_down: {from: emptying, to: cold, after: bake_time}
          relight: {from: tripped, to: heating, when: not burner.fault}
    rules:
      - {when: duty.heating, do: burner.start}
      - {when: duty.cold or duty.tripped, do: burner.stop}

    # Layer 3: offer to bake. A repaired oven heats up first, so its peers stand in until it is ready.
    activities:
      bake:
        unit: kg/min
        uses: {dough: dough_per_kg}
        makes: {loose_biscuits: 1}
        max: size
        cost: price
    operator:
      rules:
        - {when: duty.tripped, do: operator.withdraw}
        - {when: operator.withdrawn and ready, do: operator.resume}

    plant:
      params:
        power: 25 * size  # kW
        heat_capacity: 15 * size  # kJ/K
        wall_loss: 0.02 * size  # kW/K
        baking_heat: 580  # kJ per kg of dough
      values:
        calls: feed / 60
        flame: if burner.running then power * gas / 100 else 0
        load: baking_heat * band / bake_time
        leaving: delayed(dough_in, bake_time)
        baked: leaving / dough_per_kg
        good: if air > recipe - 20 then baked else 0
        kept: band + steam + scrap
      states:
        air: {unit: °C, initial: 20, rate: (flame - load - wall_loss * (air - 20)) / heat_capacity}
        band: {unit: kg, rate: dough_in - leaving}
        steam: {unit: kg, rate: leaving - baked}
        scrap: {unit: kg, rate: baked - good}
      sensors: {temperature: air}

  # Biscuits gather on a table and go into cartons, or through a chute into a gift box.
  packer:
    scan: 1s
    params:
      box_weight: 3  # kg
    inputs:
      output: {unit: kg/min}  # over the last minute, cartons and gift boxes together
      in_box: {unit: kg}
      biscuits_seen: {type: bool, above: 0.3, hysteresis: 0.2}  # kg on the table
    actuators:
      belt: {kind: motor}
      chute: {kind: spring_valve}
      pusher: {kind: motor}

    nets:
      boxing:
        places: {ready: 1, filling: 0, wrapping: 0, leaving: 0, finished: 0}
        transitions:
          begin: {from: ready, to: filling, when: fill_box.active}
          full: {from: filling, to: wrapping, when: in_box >= box_weight}
          give_up: {from: filling, to: ready, when: not fill_box.active}
          wrapped: {from: wrapping, to: leaving, after: 30s}
          gone: {from: leaving, to: finished, when: in_box < 0.05}
          next: {from: finished, to: ready, when: not fill_box.active}
    rules:
      - {when: pack.rate > 0 or biscuits_seen, do: belt.start}
      - {when: pack.rate == 0 and not biscuits_seen, do: belt.stop}
      - {when: boxing.filling, do: chute.open}
      - {when: not boxing.filling, do: chute.close}
      - {when: boxing.leaving, do: pusher.start}
      - {when: not boxing.leaving, do: pusher.stop}

    activities:
      pack:
        unit: kg/min
        uses: {loose_biscuits: 1}
        makes: {biscuits: 1}
        max: if belt.fault then 0 else size
        cost: 0.05
    operations:
      fill_box: {time: 35s + box_weight / size * 1min, when: biscuits_seen, done: boxing.finished}

    plant:
      values:
        flow: if belt.running then table / 10 else 0
        to_box: if chute.opened then flow else 0
        box_out: if pusher.running then box else 0
        weighed: box + packed
        kept: table + weighed
      states:
        table: {unit: kg, rate: biscuits_in - flow}
        box: {unit: kg, rate: to_box - box_out}
        packed: {unit: kg, rate: flow - to_box + box_out}
      sensors:
        output: weighed - delayed(weighed, 1min)
        in_box: box
        biscuits_seen: table
