holon_model: 1
order: strict
debounce: 0.05s
signals:
  - 'mode'
  - {name: 'level', bands: [20, 80], hysteresis: 1}
states:
  - {id: 0, name: idle, values: ['STOP', 0], longest: none}
  - {id: 1, values: ['RUN', 0], shortest: 1s, longest: 3s, stuck: 10s}
  - {id: 4, values: ['RUN', 1], shortest: 1s, longest: 3s}
  - {id: 5, values: ['WASH', 2]}
sequences:
  - {states: [0, 1, 4]}
  - {states: [5], then: 0}
  - {states: [0, 5], then: none, name: the end}
