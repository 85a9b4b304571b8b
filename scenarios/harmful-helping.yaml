# Three robots each own a station. A job takes its owner 2 s and the neighbour
# who can help 3 s. Each station gets a job every 3 s, and A one more at the start.
#
# Under "help whenever idle" that one job locks every robot into its neighbour's
# work for good, busy all the time where two thirds would do. Negotiation does not.
holon: 1
name: harmful-helping

units:
  robot1: {operations: {serve_a: 2s, serve_c: 3s}}
  robot2: {operations: {serve_b: 2s, serve_a: 3s}}
  robot3: {operations: {serve_c: 2s, serve_b: 3s}}

products:
  a: [serve_a]
  b: [serve_b]
  c: [serve_c]

goals:
  jobs: {make: {a: 1, b: 0, c: 0}}

# No robot knows of a job before it arrives.
events:
  - {at: 1s, set: {jobs.a: 2}}
  - {at: 2s, set: {jobs.b: 1}}
  - {at: 3s, set: {jobs.c: 1}}
  - {at: 4s, set: {jobs.a: 3}}
  - {at: 5s, set: {jobs.b: 2}}
  - {at: 6s, set: {jobs.c: 2}}
  - {at: 7s, set: {jobs.a: 4}}
  - {at: 8s, set: {jobs.b: 3}}
  - {at: 9s, set: {jobs.c: 3}}
  - {at: 10s, set: {jobs.a: 5}}
  - {at: 11s, set: {jobs.b: 4}}
  - {at: 12s, set: {jobs.c: 4}}
  - {at: 13s, set: {jobs.a: 6}}
  - {at: 14s, set: {jobs.b: 5}}
  - {at: 15s, set: {jobs.c: 5}}
  - {at: 16s, set: {jobs.a: 7}}
  - {at: 17s, set: {jobs.b: 6}}
  - {at: 18s, set: {jobs.c: 6}}
  - {at: 19s, set: {jobs.a: 8}}
  - {at: 20s, set: {jobs.b: 7}}
  - {at: 21s, set: {jobs.c: 7}}
  - {at: 22s, set: {jobs.a: 9}}
  - {at: 23s, set: {jobs.b: 8}}
  - {at: 24s, set: {jobs.c: 8}}
  - {at: 25s, set: {jobs.a: 10}}
  - {at: 26s, set: {jobs.b: 9}}
  - {at: 27s, set: {jobs.c: 9}}
  - {at: 28s, set: {jobs.a: 11}}
  - {at: 29s, set: {jobs.b: 10}}
  - {at: 30s, set: {jobs.c: 10}}

expect:
  - {name: the last job takes 2 s and not 3, at: 32.5s, that: jobs.done}
  - {finally: jobs.done}
