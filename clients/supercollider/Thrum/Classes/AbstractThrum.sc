// The verbs, which a live Thrum and a ThrumScore share.

AbstractThrum {
	var bundle, turns;

	create { |name, type ... keys| this.prDefine('/create', name, [this.prType(name, type)], keys) }

	connect { |name, type ... keys| this.prDefine('/connect', name, [this.prType(name, type)], keys) }

	input { |name ... keys| this.prDefine('/input', name, [], keys) }

	output { |name ... keys| this.prDefine('/output', name, [], keys) }

	midi { |name ... keys| this.prDefine('/midi', name, [], keys) }

	set { |name ... keys| this.prVerb('/set', name, keys) }

	fader { |name, key, position| this.sendMsg("/fader/%/%".format(ThrumKeys.asName(name), key), position) }

	free { |name| this.prVerb('/free', name) }

	clear { this.sendMsg('/clear') }

	strike { |name ... keys| this.prVerb('/strike', name, keys) }

	pluck { |name ... keys| this.prVerb('/pluck', name, keys) }

	strum { |names ... keys| this.sendMsg('/strum', ThrumKeys.asNamesInOrder(names), *ThrumKeys.encode(keys)) }

	note { |name, pitch, amp, seconds ... keys|
		var pairs = ThrumKeys.asPairs([pitch, amp, seconds].collect { |value, index|
			if(value.isKindOf(Dictionary)) { value } { value !? { #[pitch, amp, seconds][index] -> value } }
		} ++ keys);
		// The server refuses a note with no keys at all.
		if(pairs.clump(2).every { |pair| pair[0].asSymbol != \amp }) { pairs = pairs ++ [\amp, 1] };
		this.prVerb('/note', name, pairs)
	}

	play { |... keys| this.sendMsg('/play', *ThrumKeys.encode(keys)) }

	gesture { |name ... keys| this.prVerb('/gesture', name, ThrumKeys.sampleEnvelopes(keys)) }

	damp { |name, seconds| this.prVerb('/damp', name, [\seconds, seconds]) }

	panic { this.sendMsg('/panic') }

	sendMsg { |... message|
		if(bundle.isNil) { this.prSendMsg(message) } { bundle.add(message) }
	}

	sendBundle { |time ... messages|
		if(bundle.isNil) { this.prSendBundle(time, messages) } { bundle.addAll(messages) }
	}

	makeBundle { |time, function|
		var outer = bundle, messages = List.new;
		bundle = messages;
		protect { function.value(this) } { bundle = outer };
		if(time != false and: { messages.notEmpty }) { this.sendBundle(time, *messages.array) };
		^messages.array
	}

	prSendMsg { |message| ^this.subclassResponsibility(thisMethod) }

	prSendBundle { |time, messages| ^this.subclassResponsibility(thisMethod) }

	prVerb { |address, name, keys| this.sendMsg(address, ThrumKeys.asName(name), *ThrumKeys.encode(keys)) }

	// A pattern picks only what exists, so several new objects take a message each.
	prDefine { |address, names, type, keys|
		if(ThrumKeys.isList(names).not) { names = [names] };
		names.do { |name| this.sendMsg(address, ThrumKeys.asName(name), *(type ++ ThrumKeys.encode(keys))) }
	}

	prType { |name, type|
		if(ThrumKeys.isWord(type).not) {
			Error("Thrum: % needs a type, such as \\string or \\spring, before its keys".format(name)).throw
		};
		^type.asString
	}

	prTurns { ^turns ?? { turns = ThrumTurns.new } }
}
