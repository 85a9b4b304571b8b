# The elevator and sorter of types/sorter.yaml, as a source of logs for `holon diagnose`:
#
#   holon sim scenarios/elevator.yaml --trace good.csv
#   holon diagnose good.csv --learn good.yaml
#   holon sim scenarios/elevator.yaml --seed 2 --set jam=true --trace bad.csv
#   holon diagnose bad.csv --model good.yaml
holon: 1
include: [types/sorter.yaml]
duration: 10min
params: {jam: false}

units:
  cell: {type: sorter}

events:
  - {at: 5min, set: {cell.plant.c_jammed: jam}}

expect:
  - {at: 5min, that: cell.step.small.firings > 5 and cell.step.big.firings > 5}
  - {always: not (cell.b_out and cell.c_out)}
