# A violin: a bow and a finger on each string, over one fingerboard. Try `/note neck E5 1 2`, or `/set on_* vibrato 0.015`.
thrum: 1
duration: 15
modules:
  g: &gut {type: string, pitch: G3, length: 0.325, radius: 3.3e-4, young: 4e9, polarisations: 2, t60: 2, t60_high: 0.7}
  d: {<<: *gut, pitch: D4, radius: 2.3e-4, young: 8e9}
  a: {<<: *gut, pitch: A4, radius: 1.7e-4, young: 1.5e10}
  e: {<<: *gut, pitch: E5, radius: 1.3e-4, young: 5e10, t60_high: 1, rate: 2}
  body: {type: plate, length: 0.3, width: 0.17, pitch: 280, material: spruce, t60: 0.08, t60_high: 0.05}
  neck: {type: frets, target: "g,d,a,e", count: 0}
  on_g: {type: finger, target: g, fret: 0}
  on_d: {type: finger, target: d, fret: 0}
  on_a: {type: finger, target: a, fret: 0}
  on_e: {type: finger, target: e, fret: 0}
  bow_g: {type: bow, target: g, waits: true}
  bow_d: {type: bow, target: d, waits: true}
  bow_a: {type: bow, target: a, waits: true}
  bow_e: {type: bow, target: e, waits: true}
connections:
  # Beside the bridge a string's velocity is the rate of change of the force on it, which suits a small body's radiation.
  g_bridge: &bridge {type: send, a: g, ax: 0.99, ay: 1, b: body, bx: 0.57, by: 0.37, gain: 35}
  d_bridge: {<<: *bridge, a: d}
  a_bridge: {<<: *bridge, a: a}
  e_bridge: {<<: *bridge, a: e}
outputs:
  left:  {target: body, x: 0.23, y: 0.31, channel: 1, gain: 8}
  right: {target: body, x: 0.81, y: 0.72, channel: 2, gain: 8}
score:
  - {time: 0, set: "on_*", vibrato: 0.008}
  # Legato: the bow stays down, and crosses to the string that each note needs.
  - {time: 0.1, note: neck, pitch: A3, amp: 0.8}
  - {time: 0.9, note: neck, pitch: C#4}
  - {time: 1.3, note: neck, pitch: E4}
  - {time: 1.7, note: neck, pitch: A4}
  - {time: 2.3, note: neck, pitch: B4}
  - {time: 2.5, note: neck, pitch: C#5}
  - {time: 2.9, note: neck, pitch: E5}
  - {time: 3.3, note: neck, pitch: F#5, amp: 1.3}
  - {time: 4.1, note: neck, pitch: E5, amp: 1.1}
  # A new stroke, and a glissando down one string.
  - {time: 4.9, set: "bow_*", velocity: -0.17}
  - {time: 4.9, damp: bow_e}
  - {time: 4.9, note: bow_a, pitch: E5}
  - {time: 5.5, set: on_a, pitch: B4, ramp: 0.5}
  - {time: 6.7, damp: "bow_*"}
  # Spiccato: each note throws the bow, and it bounces off.
  - {time: 7, set: "bow_*", throw: 0.2, velocity: 0.15}
  - {time: 7, note: neck, pitch: A3, seconds: 0.04}
  - {time: 7.15, note: neck, pitch: C#4, seconds: 0.04}
  - {time: 7.3, note: neck, pitch: E4, seconds: 0.04}
  - {time: 7.45, note: neck, pitch: A4, seconds: 0.04}
  - {time: 7.6, note: neck, pitch: G#4, seconds: 0.04}
  - {time: 7.75, note: neck, pitch: F#4, seconds: 0.04}
  - {time: 7.9, note: neck, pitch: E4, seconds: 0.04}
  - {time: 8.05, note: neck, pitch: D4, seconds: 0.04}
  - {time: 8.2, note: neck, pitch: C#4, seconds: 0.04}
  - {time: 8.35, note: neck, pitch: D4, seconds: 0.04}
  - {time: 8.5, note: neck, pitch: E4, seconds: 0.04}
  - {time: 8.65, note: neck, pitch: C#4, seconds: 0.04}
  # A ricochet from one throw, and then pizzicato.
  - {time: 9, set: bow_a, throw: 0.8}
  - {time: 9, note: neck, pitch: A4, seconds: 0.45}
  - {time: 9.9, set: "on_*", fret: 0, vibrato: 0}
  - {time: 10, strum: "g,d,a,e", seconds: 0.4, amp: 0.5}
  # A double stop.
  - {time: 11, set: "bow_*", throw: 0, velocity: 0.15}
  - {time: 11, set: "on_*", vibrato: 0.01}
  - {time: 11, note: bow_d, pitch: E4, amp: 0.8, seconds: 2.2}
  - {time: 11, note: bow_a, pitch: C#5, amp: 0.8, seconds: 2.2}
  - {time: 13.6, damp: neck, seconds: 1}
