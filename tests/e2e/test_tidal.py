"""The packets that Tidal 1.10 sends with the shipped boot file and example. Tidal itself is not run."""

import re
import time

import pytest

from necks import check_chord, make_strings
from playing import Take, make_twins
from processes import ROOT
from sound import SAMPLERATE, cents, lowest_partial, onset, peak
from wire import Udp, message

PACKAGE = ROOT / "clients/tidal"
BOOT = (PACKAGE / "BootTidal.hs").read_text()
EXAMPLE = (PACKAGE / "band.tidal").read_text()


def in_boot(pattern):
    [found] = re.findall(pattern, BOOT, re.MULTILINE)
    return found


ADDRESS, REQUIRED = in_boot(r'^thrumShape = OSC "(.+)" \(Named \[(.+)\]\)')
MARK = dict([in_boot(r'^thrum name = s name # pS "(\w+)" "(\w+)"')])
X, Y = in_boot(r'^x = pF "(\w+)"'), in_boot(r'^y = pF "(\w+)"')
SET, SET_WORD = in_boot(r'^set_ key = pF \("(\w+)" \+\+ key\)'), in_boot(r'^setWord key = pS \("(\w+)" \+\+ key\)')
STRUM, STRUM_KEYS = in_boot(r'^strumShapes = \[OSC "(.+?)"'), re.findall(r"\w+", in_boot(r"^    known = (.+)"))


def event(name, controls=None):
    """What `d1 $ thrum name # controls` becomes: sorted pairs, with Tidal's own keys among them."""
    keys = {"s": name, **MARK, "_id_": "1", "orbit": 0, "cps": 0.5, "cycle": 3.5, "delta": 0.25, **(controls or {})}
    assert set(re.findall(r"\w+", REQUIRED)) <= set(keys)
    return message(ADDRESS, *(atom for pair in sorted(keys.items()) for atom in pair))


def strum(name, controls):
    """What `strum $ thrum name # controls` becomes: the keys that it knows, in its order, and a chord as numbers."""
    assert set(controls) <= set(STRUM_KEYS)
    atoms = {key: [value] for key, value in controls.items()}
    chord = controls["frets"]
    atoms["frets"] = [-1.0 if fret == "x" else float(fret) for fret in (chord.split(":") if ":" in chord else chord)]
    return message(STRUM, name, *(atom for key in STRUM_KEYS if key in atoms for atom in [key, *atoms[key]]))


def number_or_word(word):
    return float(word) if re.fullmatch(r"-?\d[\d.e-]*", word) else word


def perform(client, events, lead=0.25):
    """Sends each event in a bundle of its own, that many seconds after the first. Returns any failures."""
    start = time.time() + lead
    for seconds, packet in events:
        client.send_at(start + seconds, packet)
    client.send_at(start + max(seconds for seconds, _ in events), message("/sync", 0))
    return list(iter(client.receive, ["/synced", 0]))


def test_the_target_is_the_servers_default_with_time_tags_and_no_handshake():
    target = dict(re.findall(r"(o[A-Z]\w+) = (.+?),?$", in_boot(r"(?s)^thrumTarget =\n(.+?)\}"), re.MULTILINE))
    assert (target["oAddress"], target["oPort"]) == ('"127.0.0.1"', "57200")
    assert (target["oSchedule"], target["oHandshake"], target["oBusPort"]) == ("Pre BundleStamp", "False", "Nothing")
    assert target["oLatency"] == in_boot(r"superdirtTarget \{oLatency = ([\d.]+)\}")
    assert in_boot(r'"/dirt/\{(\w+)=play\}"') in MARK, "SuperDirt's address changes for Thrum's events alone"


@pytest.mark.parametrize(
    ("controls", "pitch"),
    [({"note": -3.0, "n": 1.0}, 220), ({"freq": 330.0, "note": 0.0, "gain": 1.2, "room": 0.3}, 330)],
    ids=["note", "freq"],
)
def test_an_event_sounds_at_its_pitch(client, folder, controls, pitch):
    client.do("/create", "s", "string", "pitch", 110)
    take = Take(client, folder)
    assert perform(client, [(0, event("s", {X: 0.3, **controls}))]) == []
    take.wait(0.6)
    assert abs(cents(lowest_partial(take.finish()[:, 0]), pitch)) < 1


def test_events_keep_their_spacing_and_amp_scales_them(client, folder):
    """After a dropout the server stretches intervals by 0.04%, which in so short a one is under half a sample."""
    make_twins(client)
    take = Take(client, folder)
    events = [(0, event("left", {"amp": 1.0})), (1000 / SAMPLERATE, event("right", {"amp": 0.5}))]
    assert perform(client, events, lead=0.8) == []
    take.wait(0.4)
    left, right = take.finish().T
    assert abs(onset(right) - onset(left) - 1000) <= 1
    assert peak(right) / peak(left) == pytest.approx(0.5, rel=0.01)


def test_a_chord_is_strummed_and_the_server_knows_each_control(client, folder):
    make_strings(client)
    client.do("/create", "neck", "frets", "target", "left,right")
    take = Take(client, folder)
    assert perform(client, [(0, strum("neck", {"frets": "70", "direction": "up", "seconds": 0.2}))], 0.1) == []
    check_chord(take)
    controls = {**dict.fromkeys(STRUM_KEYS, 0.5), "direction": "down", "frets": "x:12"}
    assert perform(client, [(0, strum("neck", controls))], 0.1) == []
    assert client.get("on_right")["fret"] == 12


def test_x_and_y_place_a_note_sustain_damps_it_and_keys_are_set_for_good(client, folder):
    client.do("/create", "p", "plate", "length", 0.2, "width", 0.15)
    take = Take(client, folder)
    # A pinned edge cannot move.
    assert perform(client, [(0, event("p", {X: 0.0, Y: 0.4})), (0, event("p", {X: 0.4, Y: 0.0}))]) == []
    take.wait(0.1)
    assert peak(take.finish()) < 1e-4

    take = Take(client, folder)
    controls = {X: 0.4, Y: 0.4, "sustain": 0.1, f"{SET}t60": 30.0, f"{SET_WORD}material": "glass"}
    assert perform(client, [(0, event("p", controls))]) == []
    take.wait(0.7)
    sound = take.finish()
    assert peak(sound) > 0.01
    assert peak(sound[-2000:]) < 1e-3 * peak(sound)
    assert (client.get("p")["t60"], client.get("p")["material"]) == (30, "glass")


def test_the_example_plays_each_instrument_of_its_patch(serve, folder):
    with Udp(serve(PACKAGE / "band.yaml", "--audio", "null").port) as client:
        lines = re.findall(r'^d\d (?!\$ strum).*thrum "(.+?)"(.*)', EXAMPLE, re.MULTILINE)
        assert len(lines) == 6
        for names, rest in lines:
            controls = {key: 0.6 for word, key in [("x", X), ("y", Y), ("amp", "amp")] if f"# {word} " in rest}
            for word, key, value in re.findall(r'(set_|setWord) "(\w+)" "<?([\w.]+)', rest):
                controls[(SET if word == "set_" else SET_WORD) + key] = number_or_word(value)
            client.do("/panic")
            take = Take(client, folder)
            assert perform(client, [(0, event(name, controls)) for name in re.findall(r"[a-z]\w*", names)], 0.1) == []
            take.wait(0.15)
            # The panic's fade is over in 10 ms.
            assert peak(take.finish()[SAMPLERATE // 50 :]) > 0.02, names

        client.do("/panic")
        take = Take(client, folder)
        for line in re.findall(r'^tell "(.+)"', EXAMPLE, re.MULTILINE):
            client.do(*map(number_or_word, line.split()))
        take.wait(0.7)
        assert peak(take.finish()[-SAMPLERATE // 3 :]) > 0.002, "the roll on the new gong"

        [(neck, chords)] = re.findall(r'strum \$ thrum "(\w+).*# frets "<(.+?)>"', EXAMPLE)
        assert perform(client, [(0, strum(neck, {"frets": chord})) for chord in chords.split()], 0.1) == []
        assert [client.get(finger)["fret"] for finger in ("on2", "on3")] == [7, 10]
