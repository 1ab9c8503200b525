"""The event type \\thrum, live and in scores, from the real sclang."""

import numpy as np
import pytest

from necks import check_chord, make_strings
from playing import Take, let_default_pickups_fade
from processes import THRUM, run
from sclang import untroubled
from sound import SAMPLERATE, cents, lowest_partial, onset, peak, read_wav
from wire import Udp, pairs

pytest_plugins = ["sclang_fixtures"]

STRINGS = ["a", "b", "c", "d"]
# The same four strings, each alone on its channel, for a Thrum or a ThrumScore.
BUILD = r"{ |t| [\a, \b, \c, \d].do { |s, n| t.create(s, \string).output(s ++ '_out', (target: s, channel: n + 1)) } }"


def hz(midinote):
    return 440 * 2 ** ((midinote - 69) / 12)


def note(name, **keys):
    return ("/note", name, {"amp": 1, "seconds": 0.4, **keys})


# At 2 beats a second: an event's keys, then each message with its time after the first.
EVENTS = {
    r"degree: 2, octave: 4, root: 1, scale: Scale.minor": [(0, note("a", pitch=hz(52)))],
    r"degree: 0": [(0, note("a", pitch=hz(60)))],
    r"note: 7, ctranspose: 12": [(0, note("a", pitch=hz(79)))],
    r"midinote: 57, harmonic: 2, detune: 3": [(0, note("a", pitch=443))],
    r"freq: 100, amp: 0.1, x: 0.25": [(0, note("a", pitch=100, amp=0.1, x=0.25))],
    r"pitch: 'C#3', db: -20": [(0, note("a", pitch="C#3", amp=0.1))],
    r"dur: 3, legato: 0.5, stretch: 2": [(0, note("a", seconds=1.5))],
    r"sustain: inf": [(0, ("/note", "a", {"amp": 1}))],
    r"sendGate: false": [(0, ("/note", "a", {"amp": 1}))],
    r"degree: Rest()": [],
    r"freq: [100, Rest(), 300], amp: [1, 2]": [(0, note("a", pitch=100)), (0, note("a", pitch=300))],
    r"timingOffset: 1, lag: 0.125": [(0.625, note("a"))],
    r"instrument: [\a, \b], freq: [100, 200], strum: -0.5, strumEndsTogether: true": [
        (0, note("b", pitch=200)),
        (0.25, note("a", pitch=100, seconds=0.15)),
    ],
    r"pool: [\p, \q, \u], freq: [100, 200]": [(0, note("p", pitch=100)), (0, note("q", pitch=200))],
    r"pool: [\p, \q, \u], freq: [300, 400]": [(0, note("u", pitch=300)), (0, note("p", pitch=400))],
    r"verb: \strike, scale: Scale.minor, ctranspose: 2": [(0, ("/strike", "a", {}))],
    r"verb: \pluck, freq: 100, force: 2": [
        (0, ("/set", "a", {"pitch": 100, "ramp": 0.003})),
        (0, ("/pluck", "a", {"force": 2})),
    ],
    r"set_t60: 2, set_ends: 'free'": [(0, ("/set", "a", {"ends": "free", "t60": 2})), (0, note("a"))],
    r"verb: \set, freq: 100, ramp: 2": [(0, ("/set", "a", {"pitch": 100, "ramp": 2}))],
    r"verb: \strike, flow: 0.5": [(0, ("/strike", "a", {"flow": 0.5}))],
    r"verb: \strum, degree: [0, 2], direction: \up, db: 0": [(0, ("/strum", "a", {"direction": "up", "amp": 1}))],
    r"verb: \strum, instrument: [\b, \a], set_t60: 2": [(0, ("/set", "{b,a}", {"t60": 2})), (0, ("/strum", "b,a", {}))],
    r"verb: \damp, seconds: 2": [(0, ("/damp", "a", {"seconds": 2}))],
    r"verb: \gesture, density: 9, sustain: 4": [(0, ("/gesture", "a", {"density": 9, "seconds": 2}))],
}


def test_events_follow_the_models_of_pitch_level_and_time(sc, tap):
    sc.run("TempoClock.tempo = 2")
    for keys, expected in EVENTS.items():
        code = rf"t.bind {{ t.clear }}; (type: \thrum, instrument: \a).putAll(({keys})).play"
        [(zero, _), *sent] = tap.sent_by(sc, code)
        assert len(sent) == len(expected), keys
        for (tag, words), (time, (address, name, settings)) in zip(sent, expected, strict=True):
            assert words[:2] == [address, name], keys
            assert pairs(words[2:]) == pytest.approx(settings), keys
            assert (tag - zero) / 2**32 == pytest.approx(time, abs=1e-6), keys


def test_a_pitch_counts_wherever_the_event_has_it_from(sc, tap):
    code = r"""
        var event = (type: \thrum, instrument: \a);
        event.copy.proto_((freq: 100)).play;
        event.copy.parent_((freq: 200).parent_(Event.default.parent)).play;
        Event.default.putAll(event).play.play"""
    assert [pairs(words[2:]).get("pitch") for _, words in tap.sent_by(sc, code)] == [100, 200, None, None]


def test_a_mistake_in_an_event_is_named(sc, tap):
    assert r"needs \instrument" in sc.post_routine(r"(type: \thrum).play")
    assert r"\verb is hit; allowed: damp, gesture" in sc.post_routine(r"(type: \thrum, verb: \hit).play")


def test_a_pbind_lands_on_its_samples(serve, sc, folder):
    server = serve("--audio", "null", "--channels", 4)
    sc.aim(server.port)
    sc.routine(f"t.latency = 0.5; {BUILD}.value(t); t.sync")
    with Udp(server.port) as client:
        let_default_pickups_fade(client)
        take = Take(client, folder)
        # A beat is 200 samples. Over so short a span, the server's following of the wall clock is under a sample.
        sc.routine(r"""
            Pbind(
                \type, \thrum, \instrument, Pseq([\a, \b, [\c, \d]]), \verb, \strike,
                \dur, Pseq([1.505, 2, 1]), \strum, 0.385
            ).play(TempoClock(240), quant: 0);
            t.sync(latency: 0.6)""")
        take.wait(0.2, channels=4)
        onsets = np.array([onset(channel) for channel in take.finish().T])
    assert np.abs(onsets - onsets[0] - [0, 301, 701, 778]).max() <= 1


def test_a_pbind_is_in_tune_and_leaves_a_plate_alone(live, client, folder):
    client.do("/create", "s", "string")
    client.do("/create", "p", "plate")
    client.do("/output", "o", "target", "s")
    plate = client.get("p")
    let_default_pickups_fade(client)
    take = Take(client, folder)
    live.routine(r"""
        Pdef(\both, Ppar([
            Pbind(\instrument, \s, \degree, Pseq([5]), \octave, 4, \sustain, inf),
            Pbind(\instrument, \p, \verb, Pseq([\strike, \note]), \dur, 0.01)
        ]) <> (type: \thrum)).play(quant: 0);
        0.05.wait;
        t.sync(latency: 0.2)""")
    take.wait(0.5)
    assert abs(cents(lowest_partial(take.finish()[:, 0]), 220)) < 1
    assert client.get("p") == plate


def test_a_pbind_strums_a_chord(live, client, folder):
    make_strings(client)
    take = Take(client, folder)
    live.routine(r"""
        t.create(\neck, \frets, (target: [\left, \right]));
        Pbind(
            \type, \thrum, \instrument, \neck, \verb, \strum, \frets, Pseq([[7, 0]]), \direction, \up, \seconds, 0.2
        ).play(quant: 0);
        0.05.wait;
        t.sync(latency: 0.2)""")
    check_chord(take)


def test_a_gesture_with_an_envelope_sounds_until_it_is_damped(live, client, folder):
    client.do("/create", "s", "string", "t60", 0.1)
    take = Take(client, folder)
    live.routine(r"t.gesture(\s, (density: Env([30, 60], [1000]))).sync")
    take.wait(0.6)
    live.routine(r"t.damp(\s).sync")
    take.wait(0.7)
    sound = take.finish()[:, 0]
    start = onset(sound)
    assert peak(sound[start + SAMPLERATE // 4 :]) > 0.01
    assert peak(sound[-SAMPLERATE // 10 :]) < 1e-5


def test_as_score_writes_a_file_that_plays_a_patch(sc, tmp_path):
    patch, score, sound = (tmp_path / name for name in ("patch.yaml", "tune.osc", "tune.wav"))
    modules = "".join(f"  {name}: {{type: string}}\n" for name in STRINGS)
    outputs = "".join(f"  {name}_out: {{target: {name}, channel: {n + 1}}}\n" for n, name in enumerate(STRINGS))
    patch.write_text(f"thrum: 1\nmodules:\n{modules}outputs:\n{outputs}")
    sc.run(rf"""
        Pbind(\type, \thrum, \instrument, Pseq([\a, \b, \c, \d]), \midinote, 57, \dur, 0.37, \sustain, inf)
        .asScore(2).write("{score}")""")
    result = run(THRUM, "render", patch, score, "-o", sound)
    assert result.returncode == 0, result.stderr
    channels = read_wav(sound).T
    assert channels.shape == (4, 2 * SAMPLERATE)
    assert [onset(channel) - onset(channels[0]) for channel in channels] == [0, 17760, 35520, 53280]
    assert abs(cents(lowest_partial(channels[0]), 220)) < 1


def test_a_score_makes_its_objects_and_keeps_its_own_tempo(sc, tmp_path):
    sound = tmp_path / "it's.wav"
    sc.send(rf"""
        TempoClock.tempo = 3;
        x = ThrumScore(tail: 0.5);
        x.bind({BUILD});
        x.makeBundle(0.1, {{ x.strike(\a) }});
        x.add(Pbind(
            \type, \thrum, \verb, \strike, \instrument, Pseq([\b, \c, \d], inf), \tempo, Pseq([2, 4, 4], inf)
        ), beats: 3, start: 0.25);
        x.render("{sound}", {{ |done| ("rendered:" + done).postln }})""")
    assert "rendered: true" in untroubled(sc.until("rendered: "))
    channels = read_wav(sound).T
    assert channels.shape == (4, 1.75 * SAMPLERATE)
    assert [onset(channel) - onset(channels[0]) for channel in channels] == [0, 7200, 31200, 43200]


def test_a_score_that_cannot_be_rendered_says_why(sc, tmp_path):
    sc.send(rf"""ThrumScore.new.pluck(\absent).render("{tmp_path}/x.wav", {{ |done| ("rendered:" + done).postln }})""")
    posted = sc.until("rendered: ")
    assert 'no object named "absent"' in posted
    assert "rendered: false" in posted


def test_an_endless_pattern_is_refused(sc):
    assert "give it a length in beats" in sc.post_routine(r"ThrumScore.new.add(Pbind(\type, \rest))")
