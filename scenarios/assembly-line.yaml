# Two machines make the halves of a part, a third joins them and a fourth sends it out (Jiménez
# Macías, 2001). With k pallets a side, output is k / 3.6 per second until the machines limit it to
# 1 / 1.2. Try another number with --set line.k=2; `holon sweep` finds that three are enough.
holon: 1
duration: 1h

types:
  assembly:
    params: {k: }
    values: {parts: flow.output.firings}
    nets:
      flow:
        places: {p1: k, p2: 1, p3: 0, p4: 3, p5: 0, p6: k, p7: 1, p8: 0,
                 p9: 3, p10: 0, p11: 1, p12: 0, p13: 3, p14: 0, p15: 1, p16: 0}
        transitions:
          make_a: {from: [p1, p2], to: p3, after: 1s}
          store_a: {from: [p3, p4], to: [p2, p5], after: 0.2s}
          make_b: {from: [p6, p7], to: p8, after: 1s}
          store_b: {from: [p8, p9], to: [p7, p10], after: 0.2s}
          join: {from: [p5, p10, p11], to: [p4, p9, p12], after: 1s}
          store: {from: [p12, p13], to: [p11, p14], after: 0.2s}
          finish: {from: [p14, p15], to: [p13, p16], after: 1s}
          output: {from: p16, to: [p15, p1, p6], after: 0.2s}

units:
  line: {type: assembly, params: {k: 1}}
  pallets: {type: assembly, count: 3, params: {k: index}}  # k = 1, 2 and 3, side by side

warmup: 1min
metrics:
  output: {throughput: line.flow.output}
sweep: {vary: {line.k: 1..6}, best: output}

expect:
  - {at: 3.5s, that: pallets_1.parts == 0}
  - {at: 3.6s, that: pallets_1.parts == 1}
  - {at: 1h, that: pallets_1.parts == 1000}
  - {at: 1h, that: pallets_2.parts == 1999}
  - {at: 1h, that: pallets_3.parts == 2998}
  - {at: 1h, that: "abs(line.parts - min(1000 * line.k, 3000)) <= 2"}
