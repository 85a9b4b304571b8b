holon: 1
seed: 3
params: {n: 2}
types:
  tank: {params: {feed: 0, cap: }, values: {over: feed > cap}}
  maker: &maker
    activities:
      a: {makes: {water: 1}, max: 5, cost: 1, fallback: hold}
      b: {uses: {water: 1}, cost2: 1}
    limits: [a - 2 * b <= 4]
    plant: {states: {q: {rate: 1}}}
units:
  line:
    inputs: {flow: {}}
    equipment: {t: {type: tank, count: n, params: {feed: flow, cap: index}}}
    units: {m: {type: maker, count: 2}}
  spare: {<<: *maker, address: "ipc://spare"}
streams: {pipe: {from: spare.plant.q, to: line.m_1.plant.inflow}}
goals: {town: {deliver: {water: 3}, priority: 1}}
network: {latency: 10ms, loss: 5%}
negotiation: {lease: 4s, quorum: none}
events:
  - {at: 1s, kill: spare, cut: [[line], spare], set: {town: 4}}
  - {at: 2s, restart: [spare], heal: all}
expect: [{finally: town.met and pipe.sent > 0}]
