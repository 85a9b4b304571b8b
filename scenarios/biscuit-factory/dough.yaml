# From the silo to the dough trough. Both machines come from ../types/; this file adds what they
# offer to their peers, and the buffers between them. Flows in a plant are in kg/s.
holon: 1
include: [../types/flour-line.yaml, ../types/three-tank-mixer.yaml]

types:
  # The transport keeps bin 1 filled, and a screw empties it at the agreed rate.
  flour_supply:
    type: flour_line
    scan: 500ms
    equipment:
      bin1: {params: {selected: true}}
    outputs:
      screw: {unit: kg/min, value: supply.rate}
    activities:
      supply:
        unit: kg/min
        makes: {flour: 1}
        max: if bin1.level > 5 then 40 else 0
        cost: 0.40
    plant:
      params: {draw1: screw / 60}

  # Tank 1 warms a syrup of water, sugar and fat, and tank 2 measures flour; a litre counts as a
  # kilogram. A 500 kg hopper before the batches and a 400 kg trough after them even out the flow.
  dough_mixer:
    type: three_tank_mixer
    scan: 250ms
    inputs:
      flour_stock: {unit: kg}
      dough_stock: {unit: kg}
      flour_low: {type: bool, below: 100, hysteresis: 150}
      flour_high: {type: bool, above: 420, hysteresis: 150}
      dough_low: {type: bool, below: 20, hysteresis: 100}
    values:
      wanted: dough_stock < 280 and flour_stock > 60

    # The buffers shape the offer: no dough from an empty trough, and more or less flour than the
    # recipe needs until the hopper is back at half.
    activities:
      mix:
        unit: kg/min
        uses: {flour: 0.5}
        makes: {dough: 1}
        max: if dough_low then 0 else 54
        cost: 0.30
      restock: {unit: kg/min, uses: {flour: 1}, max: if flour_low then 10 else 0, cost: -0.50}
      destock: {unit: kg/min, makes: {flour: 1}, max: if flour_high then 10 else 0}

    plant:
      params: {flour_at_start: 90, dough_at_start: 300}
      values:
        open: if trough > 1 then 1 else 0
        to_large: open * large_calls
        to_medium: open * medium_calls
        to_small: open * small_calls
      states:
        hopper: {unit: kg, initial: flour_at_start, rate: flour_in - tank2.inflow}
        trough: {unit: kg, initial: dough_at_start, rate: tank3.outflow - to_large - to_medium - to_small}
        flour_used: {unit: kg, rate: tank2.inflow}
        dough_made: {unit: kg, rate: tank3.outflow}
      sensors:
        flour_stock: hopper
        flour_low: hopper
        flour_high: hopper
        dough_stock: trough
        dough_low: trough
