# Eight machines break down at random and wait for a repairer. How many repairers are worth their
# wage? `holon sweep scenarios/repair-crew.yaml` answers that.
holon: 1
duration: 24h
warmup: 2h

units:
  shop:
    scan: 1s
    params: {machines: 8, crew: 2, life: 30min, repair: 5min}
    nets:
      floor:
        places:
          up: {tokens: machines, dwell: exponential(life)}
          waiting: 0
          idle: crew
          mending: {dwell: exponential(repair)}
        transitions:
          fail: {from: up, to: waiting}
          begin: {from: [waiting, idle], to: mending}
          finish: {from: mending, to: [up, idle]}

metrics:
  uptime: {average: shop.floor.up / shop.machines}
  repairs: {throughput: shop.floor.finish, per: 1h}
  queue: {max: shop.floor.waiting}
  expense:
    average: 40 * shop.crew + 100 * (shop.machines - shop.floor.up)
    unit: € per h

sweep:
  vary: {shop.repair: [5min, 10min], shop.crew: 1..5}
  seeds: 10
  best: min expense

expect:
  - {always: shop.floor.up + shop.floor.waiting + shop.floor.mending == shop.machines}
