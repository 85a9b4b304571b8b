# Good operation, learned from 600 s of a log. Edit it as you see fit: name a state, move its
# limits or give it 'longest: none', and strike out a sequence that was not good.
holon_model: 1
order: strict

signals:
  - 'cell.a_down'
  - 'cell.a_up'
  - 'cell.b_in'
  - 'cell.b_out'
  - 'cell.c_in'
  - 'cell.c_out'
  - 'cell.part'
  - 'cell.large'
  - 'cell.lift'
  - 'cell.push_b'
  - 'cell.push_c'
  - 'cell.pull_c'

states:
  # cell.a_down 1, cell.b_in 1, cell.c_in 1
  - {id: 0, values: [1, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0], shortest: 0s, longest: 10.2s}  # seen 74 times, 1.1 to 4.5 s
  # cell.a_down 1, cell.b_in 1, cell.c_in 1, cell.part 1, cell.lift 1
  - {id: 1, values: [1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 0, 0], shortest: 1.67s, longest: 2.46s}  # seen 75 times, 2 to 2.1 s
  # cell.a_up 1, cell.b_in 1, cell.c_in 1, cell.part 1, cell.lift 1, cell.push_b 1
  - {id: 2, values: [0, 1, 1, 0, 1, 0, 1, 0, 1, 1, 0, 0], shortest: 0.525s, longest: 1.18s}  # seen 36 times, 0.8 to 0.9 s
  # cell.a_up 1, cell.b_out 1, cell.c_in 1, cell.lift 1
  - {id: 3, values: [0, 1, 0, 1, 1, 0, 0, 0, 1, 0, 0, 0], shortest: 0.325s, longest: 0.976s}  # seen 36 times, 0.6 to 0.7 s
  # cell.a_up 1, cell.b_in 1, cell.c_in 1
  - {id: 4, values: [0, 1, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0], shortest: 1.21s, longest: 1.92s}  # seen 36 times, 1.5 to 1.6 s
  # cell.a_up 1, cell.b_in 1, cell.c_in 1, cell.part 1, cell.large 1, cell.lift 1, cell.push_c 1
  - {id: 5, values: [0, 1, 1, 0, 1, 0, 1, 1, 1, 0, 1, 0], shortest: 0.941s, longest: 1.6s}  # seen 39 times, 1.2 to 1.3 s
  # cell.a_up 1, cell.b_in 1, cell.c_out 1, cell.lift 1, cell.pull_c 1
  - {id: 6, values: [0, 1, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1], shortest: 0.934s, longest: 1.59s}  # seen 39 times, 1.2 to 1.3 s
  # cell.a_up 1, cell.b_in 1, cell.c_in 1, cell.pull_c 1
  - {id: 7, values: [0, 1, 1, 0, 1, 0, 0, 0, 0, 0, 0, 1], shortest: 1.2s, longest: 1.9s}  # seen 39 times, 1.5 to 1.6 s

sequences:
  - {states: [0, 1, 5, 6, 7]}  # seen 39 times
  - {states: [0, 1, 2, 3, 4]}  # seen 36 times
