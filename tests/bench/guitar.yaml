# Six strings over frets, each stopped by a finger and plucked again and again.
thrum: 1
samplerate: 44100
modules:
  e2: &wire {type: string, pitch: E2, radius: 6.2e-4, young: 1.5e10, t60: 9, t60_high: 3.2}
  a2: {<<: *wire, pitch: A2, radius: 4.9e-4, young: 2.5e10}
  d3: {<<: *wire, pitch: D3, radius: 3.8e-4, young: 4e10}
  g3: {<<: *wire, pitch: G3, radius: 2.8e-4, young: 6e10}
  b3: {<<: *wire, pitch: B3, radius: 2e-4, young: 2e11}
  e4: {<<: *wire, pitch: E4, radius: 1.5e-4, young: 2e11}
  neck: {type: frets, target: "e2,a2,d3,g3,b3,e4"}
  on_e2: {type: finger, target: e2, fret: 3}
  on_a2: {type: finger, target: a2, fret: 5}
  on_d3: {type: finger, target: d3, fret: 5}
  on_g3: {type: finger, target: g3, fret: 4}
  on_b3: {type: finger, target: b3, fret: 3}
  on_e4: {type: finger, target: e4, fret: 3}
outputs:
  from_e2: {target: e2}
  from_a2: {target: a2}
  from_d3: {target: d3}
  from_g3: {target: g3}
  from_b3: {target: b3}
  from_e4: {target: e4}
score:
  - {time: 0.05, gesture: neck, seconds: 100, density: 2, amp: 1, spread: 0}
