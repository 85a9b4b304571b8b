# An elevator and sorter (Gómez, Baeyens, Cárdenas and Moya, 2011). Cylinder A lifts a part; B pushes a
# small one off, and the double-acting C a large one. Times and signal values are our own. Each
# cylinder's two limit switches change together as it arrives.
#
# To use it, include this file and give a unit `type: sorter`. Parts come while `feeding` holds, and
# `plant.c_jammed` keeps C from returning.
holon: 1

types:
  sorter:
    values: {feeding: true}
    inputs:
      a_down: {type: bool}
      a_up: {type: bool}
      b_in: {type: bool}
      b_out: {type: bool}
      c_in: {type: bool}
      c_out: {type: bool}
      part: {type: bool}
      large: {type: bool, description: measured at the top}
    outputs:
      lift: {type: bool, value: not (step.waiting or step.lowering_small or step.lowering_large)}
      push_b: {type: bool, value: step.pushing_small}
      push_c: {type: bool, value: step.pushing_large}
      pull_c: {type: bool, value: step.pulling_c or step.lowering_large}
    nets:
      step:
        places:
          waiting: 1
          lifting: 0
          pushing_small: 0
          releasing_b: 0
          lowering_small: 0
          pushing_large: 0
          pulling_c: 0
          lowering_large: 0
        transitions:
          load: {from: waiting, to: lifting, when: part and a_down}
          small: {from: lifting, to: pushing_small, when: a_up and not large}
          small_off: {from: pushing_small, to: releasing_b, when: b_out}
          b_back: {from: releasing_b, to: lowering_small, when: b_in}
          small_done: {from: lowering_small, to: waiting, when: a_down}
          big: {from: lifting, to: pushing_large, when: a_up and large}
          big_off: {from: pushing_large, to: pulling_c, when: c_out}
          c_back: {from: pulling_c, to: lowering_large, when: c_in}
          big_done: {from: lowering_large, to: waiting, when: a_down}

    plant:
      params: {c_jammed: false}
      nets:
        feed:  # the first part is small; after that, whichever size is ready first
          places: {first: 1, empty: 0, small: 0, large: 0}
          transitions:
            begin: {from: first, to: small, when: feeding, after: 2s}
            small_comes: {from: empty, to: small, needs: a.down, when: feeding, after: "uniform(1s, 5s)"}
            large_comes: {from: empty, to: large, needs: a.down, when: feeding, after: "uniform(1s, 6s)"}
            small_goes: {from: small, to: empty, needs: b.out}
            large_goes: {from: large, to: empty, needs: c.out}
        a:
          places: {down: 1, up: 0}
          transitions:
            rises: {from: down, to: up, when: lift, after: "uniform(1.9s, 2.1s)"}
            sinks: {from: up, to: down, when: not lift, after: "uniform(1.4s, 1.6s)"}
        b:
          places: {home: 1, out: 0}
          transitions:
            extends: {from: home, to: out, when: push_b, after: "uniform(0.7s, 0.9s)"}
            returns: {from: out, to: home, when: not push_b, after: "uniform(0.5s, 0.7s)"}
        c:
          places: {home: 1, out: 0}
          transitions:
            extends: {from: home, to: out, when: push_c, after: "uniform(1.1s, 1.3s)"}
            returns: {from: out, to: home, when: pull_c and not c_jammed, after: "uniform(1.1s, 1.3s)"}
      sensors:
        a_down: a.down > 0
        a_up: a.up > 0
        b_in: b.home > 0
        b_out: b.out > 0
        c_in: c.home > 0
        c_out: c.out > 0
        part: feed.small or feed.large
        large: feed.large and a.up
