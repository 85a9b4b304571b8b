# Ten machines in series, each with an exponential service time, and a buffer between each two. A
# machine whose next buffer is full keeps its finished part and waits. The first never lacks work.
# With buffers of 5 the line makes about 0.76 parts a second; try --set line.buffer=10.
# It has billions of markings, so give holon verify --only deadlock or --only structure.
holon: 1
duration: 30min

units:
  line:
    scan: 10ms
    params: {service: 1s, buffer: 5}
    nets:
      flow:
        places:
          {idle1: 1, idle2: 1, idle3: 1, idle4: 1, idle5: 1,
           idle6: 1, idle7: 1, idle8: 1, idle9: 1, idle10: 1,
           done1: 0, done2: 0, done3: 0, done4: 0, done5: 0,
           done6: 0, done7: 0, done8: 0, done9: 0, done10: 0,
           queue2: {capacity: buffer}, queue3: {capacity: buffer}, queue4: {capacity: buffer},
           queue5: {capacity: buffer}, queue6: {capacity: buffer}, queue7: {capacity: buffer},
           queue8: {capacity: buffer}, queue9: {capacity: buffer}, queue10: {capacity: buffer}}
        transitions:
          work1: {from: idle1, to: done1, takes: exponential(service)}
          pass1: {from: done1, to: [idle1, queue2]}
          work2: {from: [idle2, queue2], to: done2, takes: exponential(service)}
          pass2: {from: done2, to: [idle2, queue3]}
          work3: {from: [idle3, queue3], to: done3, takes: exponential(service)}
          pass3: {from: done3, to: [idle3, queue4]}
          work4: {from: [idle4, queue4], to: done4, takes: exponential(service)}
          pass4: {from: done4, to: [idle4, queue5]}
          work5: {from: [idle5, queue5], to: done5, takes: exponential(service)}
          pass5: {from: done5, to: [idle5, queue6]}
          work6: {from: [idle6, queue6], to: done6, takes: exponential(service)}
          pass6: {from: done6, to: [idle6, queue7]}
          work7: {from: [idle7, queue7], to: done7, takes: exponential(service)}
          pass7: {from: done7, to: [idle7, queue8]}
          work8: {from: [idle8, queue8], to: done8, takes: exponential(service)}
          pass8: {from: done8, to: [idle8, queue9]}
          work9: {from: [idle9, queue9], to: done9, takes: exponential(service)}
          pass9: {from: done9, to: [idle9, queue10]}
          work10: {from: [idle10, queue10], to: done10, takes: exponential(service)}
          output: {from: done10, to: idle10}

expect:
  - {at: 30min, that: "line.buffer != 5 or line.service != 1s or
                       abs(line.flow.output.firings / 1800 - 0.76) < 0.05"}

warmup: 2min
metrics:
  output: {throughput: line.flow.output}
