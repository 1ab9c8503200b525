// Turns the language's values into the flat numbers and words that Thrum reads, and back.
// Sent as they are, an Array would be a blob and a Char would make a malformed packet.

ThrumKeys {
	const envelopePoints = 128;

	// One name, or a pattern that picks all of several.
	*asName { |names|
		var joined = this.asNamesInOrder(names);
		^if(this.isList(names)) { "{" ++ joined ++ "}" } { joined }
	}

	// A pattern would pick them in the order in which they were made.
	*asNamesInOrder { |names|
		if(names.isNil or: { names.isCollection and: { names.isEmpty } }) {
			Error("Thrum: the name of an object is missing").throw
		};
		^if(this.isList(names)) { names.asArray.join(",") } { names.asString }
	}

	// Each item is a Dictionary, an Array of pairs, an Association, or a key followed by its value.
	*asPairs { |items|
		var pairs = [], index = 0, item;
		while { index < items.size } {
			item = items[index];
			index = index + 1;
			case
			{ item.isNil } { }
			{ item.isKindOf(Dictionary) } { pairs = pairs ++ item.asSortedArray.flatten(1) }
			{ item.isKindOf(Association) } { pairs = pairs.add(item.key).add(item.value) }
			{ this.isList(item) } { pairs = pairs ++ this.asPairs(item) }
			{ this.isWord(item).not } { Error("Thrum: expected a key, found %".format(item)).throw }
			{ index == items.size } { Error("Thrum: the key % has no value".format(item)).throw }
			{
				pairs = pairs.add(item).add(items[index]);
				index = index + 1
			}
		};
		^pairs
	}

	*encode { |items|
		var arguments = [];
		this.asPairs(items).pairsDo { |key, value|
			value = value.value;
			if(value.notNil) { arguments = arguments.add(key.asString) ++ this.encodeValue(key, value) }
		};
		^arguments
	}

	*encodeValue { |key, value|
		var values = if(this.isList(value)) { value.as(Array).flatIf { |item| this.isList(item) } } { [value] };
		if(values.notEmpty and: { values.every { |item| this.isWord(item) } }) { ^[values.join(",")] };
		values = values.collect { |item| if(item.isKindOf(Boolean)) { item.binaryValue } { item } };
		if(values.isEmpty or: { values.any { |item| item.isKindOf(SimpleNumber).not } }) {
			Error(
				"Thrum: % is %; allowed: a number, a Boolean, text, or an Array of numbers or of names"
				.format(key, value)
			).throw
		};
		^values
	}

	// An Env becomes evenly spaced values, and the longest gives `seconds` unless that is given.
	*sampleEnvelopes { |items|
		var pairs = [], longest, seconds;
		this.asPairs(items).pairsDo { |key, value|
			value = value.value;
			if(value.isKindOf(Env)) {
				longest = max(value.duration, longest ? 0);
				value = value.asSignal(envelopePoints)
			};
			if(key.asSymbol == \seconds) { seconds = value } { pairs = pairs.add(key).add(value) }
		};
		^[\seconds, seconds ? longest] ++ pairs
	}

	// Adds a reply's keys to an Event. A run of numbers is an Array, which a repeated key continues.
	*decode { |arguments, into|
		var key;
		into = into ?? { Event.new };
		arguments.do { |item, index|
			var followsKey = key.notNil and: { into[key].isNil };
			if(item.isNumber or: followsKey) {
				into[key] = if(followsKey) { item } { into[key].asArray.add(item) }
			} {
				key = item
			}
		};
		^into
	}

	*isList { |value| ^value.isSequenceableCollection and: { value.isString.not } }

	*isWord { |value| ^value.isString or: { value.isKindOf(Symbol) } or: { value.isKindOf(Char) } }
}
