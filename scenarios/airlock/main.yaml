# An airlock whose net was drawn in an editor. doors.pnml has the places and arcs; this file says
# when each transition fires. The editor's "Open outer" is Open_outer here.
holon: 1
duration: 20s

units:
  lock:
    inputs:
      outside_button: {type: bool}
      inside_button: {type: bool}
    outputs:
      outer: {type: bool, value: doors.Outer_door_open > 0}
      inner: {type: bool, value: doors.Inner_door_open > 0}
    nets:
      doors:
        file: doors.pnml
        places:
          Both_doors_shut: {dwell: 2s}  # for the pressure to settle
        transitions:
          Open_outer: {when: outside_button}
          Shut_outer: {after: 5s}
          Open_inner: {when: inside_button}
          Shut_inner: {after: 5s}

events:
  - {at: 3s, set: {lock.outside_button: true}}
  - {at: 4s, set: {lock.outside_button: false, lock.inside_button: true}}
  - {at: 11s, set: {lock.inside_button: false}}

expect:
  - {at: 7s, that: lock.outer}
  - {at: 9s, that: lock.doors.Both_doors_shut}
  - {at: 10s, that: lock.inner}
  - {always: not (lock.outer and lock.inner)}
