# A loop of one immediate and one timed transition (Jiménez Macías, 2001). The net settles within
# each scan, so the period is 1 s at any scan that divides it; one pass per scan would make it 1.1 s.
# Try --set cell.scan=250ms.
holon: 1
duration: 100s

units:
  cell:
    scan: 100ms
    nets:
      cycle:
        places: {p1: 1, p2: 0}
        transitions:
          go: {from: p1, to: p2}
          back: {from: p2, to: p1, after: 1s}

expect:
  - {always: cell.cycle.p2 == 1, name: the token is never seen in p1}
  - {always: cell.cycle.back.firings == floor(time), name: one lap on each whole second}
  - {at: 100s, that: cell.cycle.back.firings == 100}
