# Four strings with two polarisations over a fingerboard, each stopped by a finger and bowed.
thrum: 1
samplerate: 44100
modules:
  g: &gut {type: string, pitch: G3, length: 0.325, radius: 3.3e-4, young: 4e9, polarisations: 2, t60: 2, t60_high: 0.7}
  d: {<<: *gut, pitch: D4, radius: 2.3e-4, young: 8e9}
  a: {<<: *gut, pitch: A4, radius: 1.7e-4, young: 1.5e10}
  e: {<<: *gut, pitch: E5, radius: 1.3e-4, young: 5e10, t60_high: 1}
  neck: {type: frets, target: "g,d,a,e", count: 0}
  on_g: {type: finger, target: g, pitch: A3}
  on_d: {type: finger, target: d, pitch: E4}
  on_a: {type: finger, target: a, pitch: C#5}
  on_e: {type: finger, target: e, pitch: A5}
  bow_g: {type: bow, target: g}
  bow_d: {type: bow, target: d}
  bow_a: {type: bow, target: a}
  bow_e: {type: bow, target: e}
outputs:
  from_g: &bridge {target: g, x: 0.99, y: 1}
  from_d: {<<: *bridge, target: d}
  from_a: {<<: *bridge, target: a}
  from_e: {<<: *bridge, target: e}
