# A steam heater under cascade control. The slow temperature loop asks for a flow of steam, and the
# fast flow loop delivers it, so a drop in steam pressure is put right before the product cools.
holon: 1
duration: 20min

units:
  heater:
    scan: 200ms
    params: {pressure: 1} # as a share of the usual
    inputs: {temperature: {unit: °C}, steam: {unit: kg/h}}
    outputs:
      valve: {unit: "%", min: 0, max: 100}
    loops:
      heat: {pv: temperature, sp: 60, kp: 4, ti: 1min, min: 0, max: 150, period: 1s}
      flow: {pv: steam, cascade: heat, out: valve, kp: 1, ti: 2s}
    plant:
      states:
        q: {rate: (valve * pressure - q) / 2s}
        T: {initial: 20, rate: (20 + 0.8 * q - T) / 1min}
      sensors: {temperature: T, steam: q}

events:
  - {at: 7min, set: {heater.pressure: 0.7}}
  - {at: 10min, set: {heater.pressure: 0.4}} # too low even with the valve wide open
  - {at: 14min, set: {heater.pressure: 0.7}}

expect:
  - name: the first drop hardly shows
    always: time < 6min or time > 10min or abs(heater.temperature - 60) < 0.6
  - {at: 13min, that: heater.flow.saturated and heater.temperature < 55}
  - {name: the outer loop does not wind up, always: heater.temperature < 61}
  - {finally: abs(heater.temperature - 60) < 0.05}
