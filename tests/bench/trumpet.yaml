# A trumpet with three valves and steepening, blown throughout.
thrum: 1
samplerate: 44100
modules:
  horn: {type: tube, steepening: 1}
  lips: {type: lips, target: horn}
outputs:
  bell: {target: horn, channel: 1.5}
