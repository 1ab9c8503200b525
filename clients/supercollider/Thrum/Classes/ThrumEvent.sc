// The event type \thrum. An instance is one event being played, and reads its keys from the current environment.

ThrumEvent {
	// As long as /note takes to retune, which is hidden by the attack.
	const retuneSeconds = 0.003;

	classvar verbKeys, pitchKeys, recorder, recorderTurns;

	var verb, given, values, beatSeconds;

	*initClass {
		var stroke = #[x, y, z, force, flow, duration];
		verbKeys = IdentityDictionary[
			\note -> #[x, y, z],
			\strike -> stroke,
			\pluck -> stroke,
			\strum -> #[x, y, force, duration, frets, direction, seconds],
			\gesture -> (stroke ++ #[density, spread, jitter, seed, action, seconds]),
			\damp -> #[seconds],
			\set -> #[]
		];
		pitchKeys = #[freq, midinote, note, degree];
		Class.initClassTree(Event);
		Event.addEventType(\thrum, { |server| this.new.play(server) })
	}

	play { |server|
		verb = (~verb ? \note).asSymbol;
		if(verbKeys[verb].isNil) {
			Error("Thrum: \\verb is %; allowed: %".format(verb, verbKeys.keys.asArray.sort.join(", "))).throw
		};
		given = this.givenKeys(currentEnvironment);
		if(given.includes(\instrument).not and: { ~pool.isNil }) {
			Error("Thrum: an event of type \\thrum needs \\instrument, the name of an object, or \\pool").throw
		};
		values = this.evaluate;
		if(server.isKindOf(ScoreStreamPlayer)) { this.record(server) } { this.send(~thrum ?? { Thrum.default }) }
	}

	// Every note goes out now, stamped with its own time, so no clock has to wake for a spread chord.
	send { |thrum|
		var latency = ~latency ?? { thrum.latency };
		beatSeconds = (thisThread.clock.tryPerform(\tempo) ? 1).reciprocal;
		this.notesDo(thrum.prTurns, { |note, beats|
			var delay = beats * beatSeconds + note[\lag];
			var time = if(latency.notNil or: { delay > 0 }) { delay + (latency ? 0) };
			thrum.makeBundle(time, { this.sound(thrum, note) })
		})
	}

	// For Pattern:asScore, whose player keeps the length of a beat in `tempo`.
	record { |player|
		var writer = ThrumScore.new;
		if(recorder !== player) { recorder = player; recorderTurns = ThrumTurns.new };
		beatSeconds = player.tempo;
		this.notesDo(recorderTurns, { |note, beats|
			var messages = writer.makeBundle(false, { this.sound(writer, note) });
			if(messages.notEmpty) { ~schedBundleArray.value(note[\lag], beats, player, messages) }
		})
	}

	// The keys that do not come from Event's defaults, where there is always a pitch and a quiet amp.
	givenKeys { |event|
		if(event.isNil or: { event === Event.parentEvents.default }) { ^IdentitySet.new };
		^this.givenKeys(event.parent).addAll(this.givenKeys(event.proto)).addAll(event.keys)
	}

	// Every value that may be an Array, with one item for each note of a chord.
	evaluate {
		var result = IdentityDictionary[\lag -> ~lag.value, \timingOffset -> ~timingOffset.value];
		if(~pool.isNil) { result[\instrument] = ~instrument.value };
		result[\pitch] = ~pitch.value ?? { if(given.includesAny(pitchKeys)) { ~detunedFreq.value } };
		if(given.includesAny(#[amp, db])) { result[\amp] = ~amp.value };
		result[\sustain] = ~sustain.value;
		result[\ramp] = ~ramp.value;
		(verbKeys[verb] ++ this.settingKeys).do { |key| result[key] = currentEnvironment[key].value };
		if(verb == \strum) { this.gatherStrum(result) };
		^result.collect { |value| if(ThrumKeys.isList(value)) { value } { [value] } }
	}

	// A strum is a chord already, so an Array of names or of frets makes one strum. Its frets give the pitches.
	gatherStrum { |result|
		result[\pitch] = nil;
		#[instrument, frets].do { |key|
			var value = result[key];
			if(ThrumKeys.isList(value) and: { value.notEmpty } and: { value.any(ThrumKeys.isList(_)).not }) {
				result[key] = [value]
			}
		}
	}

	settingKeys { ^given.select { |key| key.asString.beginsWith("set_") }.asArray.sort }

	notesDo { |turns, function|
		var sizes = values.values.collect(_.size), strum = ~strum.value;
		var count = if(sizes.includes(0)) { 0 } { sizes.maxItem };
		count.do { |position|
			var index = if(strum < 0) { count - 1 - position } { position };
			var note = values.collect { |value| value.wrapAt(index) }, delay = position * strum.abs;
			if(note.any { |value| this.rests(value) }.not) {
				~pool !? { note[\instrument] = turns.next(~pool.value) };
				if(~strumEndsTogether) { note[\sustain] = max(note[\sustain] - delay, 0) };
				function.value(note, note[\timingOffset] + delay)
			}
		}
	}

	// Event looks for rests in its values, but not inside a chord. Symbol:isRest is true of any name.
	rests { |value| ^value.isKindOf(Rest) or: { #[rest, r].includes(value) } }

	sound { |thrum, note|
		var name = note[\instrument], pitch = note[\pitch], amp = note[\amp];
		var seconds = if(note[\sustain] < inf) { note[\sustain] * beatSeconds };
		var keys = verbKeys[verb].collect { |key| [key, note[key]] };
		var settings = this.settingKeys.select { |key| note[key].notNil }.collect { |key|
			[key.asString.drop(4), note[key]]
		};
		if(verb == \set and: { pitch.notNil }) { settings = settings.add([\pitch, pitch]) };
		if(settings.notEmpty) { thrum.set(name, settings, \ramp, note[\ramp]) };
		if(pitch.notNil and: { #[strike, pluck, gesture].includes(verb) }) {
			thrum.set(name, \pitch, pitch, \ramp, retuneSeconds)
		};
		switch(verb,
			\note, { thrum.note(name, pitch, amp, if(~sendGate != false) { seconds }, keys) },
			\strike, { thrum.strike(name, keys, \amp, amp) },
			\pluck, { thrum.pluck(name, keys, \amp, amp) },
			\strum, { thrum.strum(name, keys, \amp, amp) },
			\gesture, { thrum.gesture(name, keys, \amp, amp, \seconds, note[\seconds] ? seconds) },
			\damp, { thrum.damp(name, note[\seconds]) }
		)
	}
}
