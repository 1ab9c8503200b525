# A tenor trombone, whose bell makes a sheet of metal ring. Try `/note lips F3 1 1`, or `/set horn slide 0.5 ramp 1`.
thrum: 1
duration: 13
modules:
  horn:
    type: tube
    steepening: 1
    reach: 1.25
    bore: [0, 0.025, 0.0096, 0.02, 0.0201, 0.0065, 0.0251, 0.0065, 0.08, 0.012, 0.5083, 0.0139, 1.7086, 0.0139, 2.1021, 0.0192,
           2.4021, 0.0293, 2.6021, 0.0482, 2.7221, 0.0675, 2.8021, 0.1186, 2.8521, 0.215]
  lips: {type: lips, target: horn, waits: true}
  sheet: {type: plate, length: 0.6, width: 0.4, thickness: 0.002, t60: 1.5}
connections:
  blast: {type: send, a: horn, ax: 1, b: sheet}
outputs:
  bell:  {target: horn, channel: 1.5, gain: -4}
  left:  {target: sheet, x: 0.21, y: 0.33, channel: 1, gain: -15}
  right: {target: sheet, x: 0.68, y: 0.86, channel: 2, gain: -15}
score:
  - {time: 0.1, note: lips, pitch: Bb2, seconds: 0.53}
  - {time: 0.7, note: lips, pitch: D3, seconds: 0.23}
  - {time: 1, note: lips, pitch: F3, seconds: 0.23}
  - {time: 1.3, note: lips, pitch: G3, seconds: 0.38}
  - {time: 1.75, note: lips, pitch: Ab3, seconds: 0.08}
  - {time: 1.9, note: lips, pitch: G3, seconds: 0.23}
  - {time: 2.2, note: lips, pitch: F3, seconds: 0.23}
  - {time: 2.5, note: lips, pitch: Bb3, amp: 1.4, seconds: 0.83}
  - {time: 3.7, note: lips, pitch: C4, seconds: 0.23}
  - {time: 4, note: lips, pitch: D4, amp: 1.2, seconds: 0.23}
  - {time: 4.3, note: lips, pitch: F4, amp: 1.6, seconds: 0.83}
  # A glissando from the sixth position to the first: the lips follow the slide.
  - {time: 5.8, note: lips, pitch: F3, amp: 0}
  - {time: 5.8, set: horn, slide: 0.96}
  - {time: 6, set: lips, pitch: F3}
  - {time: 6, strike: lips}
  - {time: 6.5, set: horn, slide: 0, ramp: 0.9}
  - {time: 6.5, set: lips, pitch: Bb3, ramp: 0.9}
  - {time: 7.9, damp: lips}
  - {time: 8.1, set: lips, vibrato: 0.012}
  - {time: 8.1, note: lips, pitch: Ab3, amp: 0.6, seconds: 0.42}
  - {time: 8.55, note: lips, pitch: F3, amp: 0.6, seconds: 0.42}
  - {time: 9, note: lips, pitch: Eb3, amp: 0.5, seconds: 0.42}
  - {time: 9.45, note: lips, pitch: Db3, amp: 0.5, seconds: 0.42}
  - {time: 9.9, note: lips, pitch: Bb2, amp: 0.7, seconds: 1.545}
