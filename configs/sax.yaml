# A waveguide saxophone, and then a section of four. Try `/set sax breath 1.6`.
thrum: 1
duration: 9
modules:
  sax: {type: sax, voices: 4, noise: 0.4, vibrato: 0.003}
score:
  - {time: 0, note: sax, pitch: C3, seconds: 0.36}
  - {time: 0.4, note: sax, pitch: Eb3, seconds: 0.21}
  - {time: 0.65, note: sax, pitch: F3, seconds: 0.36}
  - {time: 1.05, note: sax, pitch: F#3, seconds: 0.21}
  - {time: 1.3, note: sax, pitch: G3, seconds: 0.61}
  - {time: 1.95, note: sax, pitch: Bb3, seconds: 0.36}
  # A scoop up to the note.
  - {time: 2.35, note: sax, pitch: B3, seconds: 1.5}
  - {time: 2.42, set: sax, pitch: C4, vibrato: 0.009, breath: 1.3, ramp: 0.2}
  - {time: 4, set: sax, vibrato: 0.003, breath: 1}
  - {time: 4.2, note: sax, pitch: F3, amp: 0.5, seconds: 1.1}
  - {time: 4.2, note: sax, pitch: A3, amp: 0.5, seconds: 1.1}
  - {time: 4.2, note: sax, pitch: Eb4, amp: 0.5, seconds: 1.1}
  - {time: 4.2, note: sax, pitch: G4, amp: 0.5, seconds: 1.1}
  - {time: 5.4, note: sax, pitch: C3, amp: 0.5, seconds: 2.6}
  - {time: 5.4, note: sax, pitch: E3, amp: 0.5, seconds: 2.6}
  - {time: 5.4, note: sax, pitch: Bb3, amp: 0.5, seconds: 2.6}
  - {time: 5.4, note: sax, pitch: D4, amp: 0.5, seconds: 2.6}
  - {time: 6.5, set: sax, breath: 0.4, ramp: 1.5}
