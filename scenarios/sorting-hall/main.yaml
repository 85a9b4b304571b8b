# Three sorters share the work, and each watches itself by a model that was learned from
# ../elevator.yaml. When cylinder C of the cheapest jams, no actuator has a fault to tell of it. Its
# watch finds it stuck, it withdraws, and the others take over until it is freed.
holon: 1
name: sorting-hall
include: [../types/sorter.yaml]
duration: 6min

types:
  watched_sorter:
    type: sorter
    params: {price: }
    values: {feeding: sort.rate > 0}
    activities:
      sort: {makes: {parts: 1}, max: 7, cost: price, unit: 1/min}
    watch:
      model: sorter.model
      when: feeding or not step.waiting  # with no work, it may wait for ever
    operator:
      rules:
        - {when: watch.stuck, do: operator.withdraw}
        - {when: not watch.stuck, do: operator.resume}

units:
  left: {type: watched_sorter, params: {price: 1}}
  middle: {type: watched_sorter, params: {price: 2}}
  right: {type: watched_sorter, params: {price: 3}}

goals:
  dispatch: {deliver: {parts: 12}}

events:
  - {at: 1min, set: {left.plant.c_jammed: true}}
  - {at: 4min, set: {left.plant.c_jammed: false}}

expect:
  - {at: 1min, that: left.sort.rate == 7 and right.sort.rate == 0 and not left.watch.deviation}
  - {at: 3min, that: left.watch.deviation and left.watch.state == 6}
  - {at: 3min, that: left.sort.rate == 0 and middle.sort.rate == 7 and right.sort.rate == 5}
  - {finally: left.sort.rate == 7 and not left.watch.deviation}
  - {always: not (middle.watch.deviation or right.watch.deviation)}
