# Pneumatic flour transport in a biscuit factory (Indriago, 2011). Sizes and flows are our own.
#
#   silo, BFV5, M35, M21, M30 > hopper > M38, sifter M48, cyclone M50, M39, M31, M33 > bins 1, 2, 4
#
# The line starts from the bins backwards and stops from the silo forwards, so it is left empty.
# To use it, include this file and give a unit `type: flour_line`. Select bins with `bin1.selected`,
# take flour with `plant.draw1`, and let layer 3 drive `bin1.raise` and `bin1.drop`; likewise 2 and 4.
holon: 1

types:
  # One row of the table. Stopping wins over starting. `halt` passes an unplanned stop towards the
  # silo within one scan. `pause` holds the output off, but the device still counts as running.
  flour_motor:
    params: {start: , stop: , halt: false, pause: false}
    actuators:
      motor: {kind: motor, timeout: 2s, permissives: [not pause], alarms: [lost]}
    values:
      running: motor.running or (motor.requested and off_delay(pause, 2s))
      stopped: not running
      lost: motor.output and fall(motor.running)
      fault: motor.fault
      halted: halt or lost or fault or (motor.manual and stopped)
    rules:
      - {when: start, do: motor.start}
      - {when: stop or halt, do: motor.stop}

  flour_valve:
    params: {start: , stop: , halt: false}
    inputs:
      jammed: {type: bool}  # the valve's own fault contact
    actuators:
      valve: {kind: spring_valve, timeout: 2s, alarms: [jammed]}
    values: {opened: valve.opened, closed: valve.closed, fault: valve.fault}
    rules:
      - {when: start, do: valve.open}
      - {when: stop or halt, do: valve.close}

  # A bin requests from 50 % to 90 %, while it holds the line's one token. `raise` makes it top up
  # early; `drop` withdraws its request.
  flour_bin:
    params: {selected: false, raise: false, drop: false}
    inputs:
      level: {unit: "%"}
    values:
      low: level < (if raise then 85 else 50)
      allowed: selected and level < 90 and not drop and not blocked
      requests: turn.served > 0
    nets:
      turn:
        places: {idle: 1, served: 0}
        transitions:
          begin: {from: [idle, route.free], to: served, when: allowed and low}
          end: {from: served, to: [idle, route.free], when: not allowed}

  flour_line:
    scan: 10ms
    inputs:
      hopper_full: {type: bool, above: 80, hysteresis: 20}  # kg
      vibration: {type: bool, above: 10}  # mm/s, at the sifter
      air_low: {type: bool, below: 4}  # bar of instrument air
      pressure30: {unit: bar}
      pressure31: {unit: bar}
    alarms:
      M30_high: pressure30 > 0.8
      M31_high: pressure31 > 0.8
      M30_low: {when: M30.running and pressure30 < 0.1, delay: 2s}
      M31_low: {when: M31.running and pressure31 < 0.1, delay: 2s}
    nets:
      route:
        places: {free: 1}
      dosing:  # M35 turns for 7 s and rests for 7 s
        places: {turning: 1, resting: 0}
        transitions:
          rest: {from: turning, to: resting, when: M35.motor.requested, after: 7s}
          turn: {from: resting, to: turning, after: 7s}
          rearm: {from: resting, to: turning, when: not M35.motor.requested}
    values:
      R: bin1.requests or bin2.requests or bin4.requests
      to_bin1: TSV9.opened and TSV8.closed
      to_bin2: TSV9.closed and TSV8.opened
      to_bin4: TSV9.closed and TSV8.closed
      any_fault: >-
        M9.fault or M10.fault or M41.fault or TSV9.fault or TSV8.fault or M33.fault or M31.fault or
        M39.fault or M50.fault or M48.fault or M38.fault or M30.fault or M21.fault or M35.fault or
        BFV5.fault
      blocked: >-
        hopper_full or vibration or air_low or M30_high or M30_low or M31_high or M31_low or any_fault

    never:
      - the silo valve is commanded open while the silo blower is seen stopped: >-
          BFV5.valve.output and M30.motor.stopped
      - two bins request at once: bin1.turn.served + bin2.turn.served + bin4.turn.served > 1

    equipment:
      bin1: {type: flour_bin}
      bin2: {type: flour_bin}
      bin4: {type: flour_bin}
      M9:  # filter fan of bin 1
        type: flour_motor
        params:
          start: bin1.requests
          stop: not bin1.requests and on_delay(TSV9.closed, 3s)
      M10:  # filter fan of bin 2
        type: flour_motor
        params:
          start: bin2.requests
          stop: not bin2.requests and on_delay(TSV8.closed, 3s)
      M41:  # filter fan of bin 4
        type: flour_motor
        params:
          start: bin4.requests
          stop: not bin4.requests and on_delay(M33.stopped, 3s)
      TSV9:  # diverter to bin 1; with both at rest, flour goes to bin 4
        type: flour_valve
        params:
          start: bin1.requests
          stop: not bin1.requests and (on_delay(M33.stopped, 3s) or R)
      TSV8:  # diverter to bin 2
        type: flour_valve
        params:
          start: bin2.requests
          stop: not bin2.requests and (on_delay(M33.stopped, 3s) or R)
      M33:  # hopper fan
        type: flour_motor
        params:
          start: >-
            (bin1.requests and to_bin1 and M9.running) or
            (bin2.requests and to_bin2 and M10.running) or
            (bin4.requests and to_bin4 and M41.running)
          stop: not R and on_delay(M31.stopped, 3s)
          halt: (to_bin1 and M9.halted) or (to_bin2 and M10.halted) or (to_bin4 and M41.halted)
      M31:  # blower
        type: flour_motor
        params:
          start: R and on_delay(M33.running, 3s)
          stop: not R and on_delay(M39.stopped, 3s)
          halt: M33.halted
      M39:  # rotary valve
        type: flour_motor
        params:
          start: R and pressure31 >= 0.1
          stop: (not R and on_delay(M50.stopped, 3s)) or M31.stopped
          halt: M31.halted
      M50:  # cyclone
        type: flour_motor
        params:
          start: R and on_delay(M39.running, 5s)
          stop: (not R and on_delay(M48.stopped, 3s)) or M39.stopped
          halt: M39.halted
      M48:  # sifter
        type: flour_motor
        params:
          start: R and on_delay(M50.running, 5s)
          stop: (not R and on_delay(M38.stopped, 60s)) or M50.stopped
          halt: M50.halted or vibration
      M38:  # rotary valve
        type: flour_motor
        params:
          start: R and on_delay(M48.running, 3s)
          stop: (not R and on_delay(M30.stopped, 3s)) or M48.stopped
          halt: M48.halted
      M30:  # silo blower
        type: flour_motor
        params:
          start: R and on_delay(M38.running, 3s)
          stop: on_delay(M35.stopped, 20s) and (not R or hopper_full)
          halt: M38.halted
      M21:  # fluidising blower
        type: flour_motor
        params:
          start: R and on_delay(M30.running, 3s)
          stop: (not R and M35.stopped) or hopper_full
          halt: M30.halted
      M35:  # silo rotary valve
        type: flour_motor
        params:
          start: R and M30.running and M21.running
          stop: (on_delay(BFV5.closed, 5s) and (not R or hopper_full)) or M31.stopped
          halt: M21.halted
          pause: dosing.resting > 0
      BFV5:  # silo valve
        type: flour_valve
        params:
          start: R and on_delay(M35.running, 3s)
          stop: not R or M30.stopped
          halt: M35.halted

    plant:  # flows in kg/s
      params:
        draw1: 0  # what the factory takes from each bin
        draw2: 0
        draw4: 0
        bin_size: 500  # kg
        dose: 2  # through M35 while it turns
        discharge: 1.5  # the most that M38 passes
        air: 6  # bar
        shaking: 2  # mm/s
        resistance30: 1  # of each blower's pipe: more is a blockage, less a leak
        resistance31: 1
      values:
        from_silo: if BFV5.valve.opened and M35.motor.running and M30.motor.running then dose else 0
        from_hopper: if M38.motor.running then min(discharge, hopper / 2) else 0
        conveying: M48.motor.running and M50.motor.running and M39.motor.running and M31.motor.running
        to_bins: if conveying then sifter / 5 else 0
        into1: if TSV9.valve.opened then to_bins else 0
        into2: if TSV8.valve.opened then to_bins - into1 else 0
        into4: to_bins - into1 - into2
      states:
        hopper: {unit: kg, rate: from_silo - from_hopper, min: 0}
        sifter: {unit: kg, rate: from_hopper - to_bins, min: 0}
        level1: {unit: "%", initial: 45, rate: 100 * (into1 - draw1) / bin_size, min: 0}
        level2: {unit: "%", initial: 60, rate: 100 * (into2 - draw2) / bin_size, min: 0}
        level4: {unit: "%", initial: 60, rate: 100 * (into4 - draw4) / bin_size, min: 0}
      sensors:
        bin1.level: level1
        bin2.level: level2
        bin4.level: level4
        hopper_full: hopper
        vibration: shaking
        air_low: air
        pressure30: if M30.motor.running then resistance30 * (0.3 + 0.1 * from_silo) else 0
        pressure31: if M31.motor.running then resistance31 * (0.3 + 0.1 * to_bins) else 0
