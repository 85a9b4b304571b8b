# A biscuit factory loses its best oven, gets it back, and then meets a rise in demand.
#
#                                   bakery
#                                 .-> large:  oven > packer -.
#   silo > flour > mixer > dough -+-> medium: oven > packer -+-> biscuits and gift boxes
#                                 '-> small:  oven > packer -'
#
# Nothing here says which oven bakes how much: the units agree on that. Agreed rates are in kg/min
# and costs in euros per kg. The ovens heat faster than real ones, to keep the story short.
holon: 1
name: biscuit-factory
include: [dough.yaml, oven-line.yaml, streams.yaml]
duration: 40min

units:
  flour: {type: flour_supply}
  mixer: {type: dough_mixer}
  bakery:
    units:
      large: {type: oven_line, params: {size: 20, price: 0.10}}
      medium: {type: oven_line, params: {size: 15, price: 0.14}}
      small: {type: oven_line, params: {size: 10, price: 0.20}}

products:
  gift_box: [fill_box]

goals:
  shops: {deliver: {biscuits: 30}}
  gifts: {make: {gift_box: 0}, due: 18.5min}

negotiation: {lease: 1min}  # long enough for a run at many times real speed

events:
  - {at: 9min, set: {gifts.gift_box: 12}}
  - {at: 11min, do: bakery.large.oven.burner.break}
  - {at: 19min, do: [bakery.large.oven.burner.repair, bakery.large.oven.burner.reset]}
  - {at: 29min, set: {shops.biscuits: 40}}

# `output` is what a packer's scale measures, not what was agreed. The margins are for runs in real
# time, where a process that is held up passes its material on late.
expect:
  - name: the two cheapest lines deliver 30 kg/min
    at: 10min
    that: >-
      abs(bakery.large.packer.output - 20) < 2 and abs(bakery.medium.packer.output - 10) < 2 and
      bakery.small.oven.duty.cold
  - name: without the large oven, the others deliver all they can
    at: 18.8min
    that: >-
      bakery.large.packer.output < 1 and abs(bakery.medium.packer.output - 15) < 2 and
      abs(bakery.small.packer.output - 10) < 2 and abs(shops.shortfall - 5) < 0.01
  - name: the gift boxes are on time all the same
    at: 18.8min
    that: gifts.gift_box == 12 and gifts.done and gifts.late == 0
  - name: the repaired oven wins its share back, and the small one shuts down
    at: 28.5min
    that: >-
      abs(bakery.large.packer.output - 20) < 2 and abs(bakery.medium.packer.output - 10) < 2 and
      bakery.small.oven.duty.cold
  - name: all three lines deliver 40 kg/min
    finally: >-
      shops.met and abs(bakery.large.packer.output - 20) < 2 and
      abs(bakery.medium.packer.output - 15) < 2 and abs(bakery.small.packer.output - 5) < 2
  - name: every oven bakes within 5 °C of 220 °C
    always: >-
      not (bakery.large.oven.off_recipe or bakery.medium.oven.off_recipe or
      bakery.small.oven.off_recipe)
  - name: no oven starts more often than the story needs
    finally: >-
      bakery.large.oven.duty.light.firings == 1 and bakery.medium.oven.duty.light.firings == 1 and
      bakery.small.oven.duty.light.firings == 2
  - name: flour and dough neither run out nor overflow
    always: >-
      flour.bin1.level > 20 and mixer.flour_stock > 20 and mixer.flour_stock < 500 and
      mixer.dough_stock > 20 and mixer.dough_stock < 400
  - name: all flour is in the mixer or in its dough
    finally: >-
      abs(mixer.plant.flour_at_start + flour_feed.sent - mixer.plant.hopper - mixer.plant.flour_used) < 10
  - name: all dough is in the trough, in an oven, steam, scrap or packed
    finally: >-
      abs(mixer.plant.dough_at_start + mixer.plant.dough_made - mixer.plant.trough
      - bakery.large.oven.plant.kept - bakery.large.packer.plant.kept
      - bakery.medium.oven.plant.kept - bakery.medium.packer.plant.kept
      - bakery.small.oven.plant.kept - bakery.small.packer.plant.kept) < 10
