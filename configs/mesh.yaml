# Toms on one waveguide mesh, and a talking drum on another. Try `/note toms 180`.
thrum: 1
duration: 6
modules:
  toms:    {type: mesh, voices: 4, columns: 26, rows: 21, t60: 1, t60_high: 0.3, brightness: 0.9}
  talking: {type: mesh, pitch: 220, columns: 18, rows: 15, t60: 1.2, t60_high: 0.5}
  # A mesh has few modes, and none in the treble. So a third, tuned high and damped hard, is the crack of the stick.
  stick:   {type: mesh, pitch: 1100, t60: 0.12, t60_high: 0.11, brightness: 1}
score:
  - {time: 0, note: toms, pitch: 110, amp: 2.2}
  - {time: 0, note: stick, pitch: 1100}
  - {time: 0.375, note: toms, pitch: 110, amp: 2.2}
  - {time: 0.375, note: stick, pitch: 1100}
  - {time: 0.75, note: toms, pitch: 165, amp: 2.2}
  - {time: 0.75, note: stick, pitch: 1100}
  - {time: 1, note: toms, pitch: 147, amp: 2.2}
  - {time: 1, note: stick, pitch: 1100}
  - {time: 1.375, note: toms, pitch: 110, amp: 2.2}
  - {time: 1.375, note: stick, pitch: 1100}
  - {time: 1.75, note: toms, pitch: 82, amp: 2.2}
  - {time: 1.75, note: stick, pitch: 1100}
  - {time: 2, strike: talking, amp: 1.6}
  - {time: 2, note: stick, pitch: 1400}
  - {time: 2.05, set: talking, pitch: 330, ramp: 0.2}
  - {time: 2.5, strike: talking, x: 0.1, amp: 1.6}
  - {time: 2.5, note: stick, pitch: 1400}
  - {time: 2.55, set: talking, pitch: 200, ramp: 0.3}
  - {time: 3, gesture: talking, seconds: 1, density: 12, amp: [0.4, 1]}
  - {time: 3, set: talking, pitch: 400, ramp: 1}
  - {time: 4, note: toms, pitch: 82, amp: 1.5}
  - {time: 4, note: stick, pitch: 1100}
  - {time: 4, note: toms, pitch: 123, amp: 1.5}
