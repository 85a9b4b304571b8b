# What passes between the units' simulated plants, in kg/s.
holon: 1

streams:
  flour_feed: {from: flour.plant.draw1, to: mixer.plant.flour_in}

  # Each oven's feeder calls for dough, and gets it while the trough has any.
  large_call: {from: bakery.large.oven.plant.calls, to: mixer.plant.large_calls}
  medium_call: {from: bakery.medium.oven.plant.calls, to: mixer.plant.medium_calls}
  small_call: {from: bakery.small.oven.plant.calls, to: mixer.plant.small_calls}
  large_dough: {from: mixer.plant.to_large, to: bakery.large.oven.plant.dough_in}
  medium_dough: {from: mixer.plant.to_medium, to: bakery.medium.oven.plant.dough_in}
  small_dough: {from: mixer.plant.to_small, to: bakery.small.oven.plant.dough_in}

  large_biscuits: {from: bakery.large.oven.plant.good, to: bakery.large.packer.plant.biscuits_in}
  medium_biscuits: {from: bakery.medium.oven.plant.good, to: bakery.medium.packer.plant.biscuits_in}
  small_biscuits: {from: bakery.small.oven.plant.good, to: bakery.small.packer.plant.biscuits_in}
