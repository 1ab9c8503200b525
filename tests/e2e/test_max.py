"""The Max package: its files' structure, and the packets that they would send. Max itself is not run."""

import itertools
import json
import re
from xml.etree import ElementTree

import pytest

from maxpatch import BANG, PACKAGE, Max, Patcher, read
from necks import check_chord, make_strings
from playing import Take
from processes import wait_until
from sound import cents, lowest_partial, peak
from wire import PATIENCE, Prefixed, Udp

ABSTRACTION = PACKAGE / "patchers/thrum.maxpat"
HELP = PACKAGE / "help/thrum.maxhelp"
EXAMPLE = PACKAGE / "examples/thrum.rain.maxpat"


@pytest.fixture
def client(server):
    """On TCP, since Max takes all of its host's UDP replies."""
    with Prefixed(server.port) as tcp:
        yield tcp


@pytest.fixture(params=[ABSTRACTION, HELP, EXAMPLE], ids=lambda path: path.name)
def patchers(request):
    return Patcher(read(request.param), None).family()


def test_boxes_are_stock_objects_whose_ports_take_their_patch_lines(patchers):
    for patcher in patchers:
        assert patcher.fields["fileversion"] == 1
        assert len(patcher.boxes) == len(patcher.fields["boxes"]), "an id is used twice"
        for box in patcher.boxes.values():
            assert (box.fields["numinlets"], box.fields["numoutlets"]) == box.ports(), box.text
            assert len(box.fields.get("outlettype", [])) == box.ports()[1], box.text
            for outlet, other, inlet in box.lines:
                assert 0 <= outlet < box.ports()[1], box.text
                assert 0 <= inlet < other.ports()[0], other.text
        wired = {end for box in patcher.boxes.values() for _, other, _ in box.lines for end in (box, other)}
        assert {box.kind for box in patcher.boxes.values() if box not in wired} <= {"comment"}


def test_boxes_are_in_their_window_and_clear_of_each_other(patchers):
    for patcher in patchers:
        rects = [box.fields["patching_rect"] for box in patcher.boxes.values()]
        for rect in rects:
            assert all(0 <= rect[axis] <= patcher.fields["rect"][axis + 2] - rect[axis + 2] for axis in (0, 1)), rect
        for a, b in itertools.combinations(rects, 2):
            assert any(a[axis] + a[axis + 2] <= b[axis] or b[axis] + b[axis + 2] <= a[axis] for axis in (0, 1)), (a, b)


def test_the_package_names_its_files_and_the_refpage_each_message():
    info = json.loads((PACKAGE / "package-info.json").read_text())
    assert info["homepatcher"] == EXAMPLE.name
    assert re.fullmatch(r"\d+\.\d+\.\d+", info["version"])
    page = ElementTree.parse(PACKAGE / "docs/thrum.maxref.xml").getroot()
    assert page.get("name") == info["name"] == ABSTRACTION.stem == HELP.stem
    routes = Patcher(read(ABSTRACTION), None).find_all("route")
    words = {word for box in routes for word in box.arguments if not word.startswith("/")}
    assert {method.get("name") for method in page.iter("method")} == words


def test_every_verb_becomes_its_address_and_the_server_knows_it(server):
    page = ElementTree.parse(PACKAGE / "docs/thrum.maxref.xml")
    verbs = [method.get("name") for method in page.iter("method") if method.find("arglist/arg") is not None]
    with Max(HELP, server.port) as patch:
        for verb in set(verbs) - {"server", "fader"}:
            patch.say(f"{verb} no/such 1 0.5")
            assert patch.sent[-1] == [f"/{verb}", "no/such", 1, 0.5]
            [[kind, address, text]] = patch.sync()
            assert (kind, address) == ("/fail", f"/{verb}")
            assert "unknown address" not in text
        patch.say("quit")
        assert server.process.wait(PATIENCE) == 0


def test_a_string_sounds_and_replies_reach_the_outlet_and_failures_the_console(server, client, folder):
    with Max(HELP, server.port) as patch:
        assert patch.sent == [], "opening the help sends nothing"
        take = Take(client, folder)
        for text in ["create s string pitch 100", "/set/s/pitch 196.", "pluck s x 0.3", "pluck t", "bang"]:
            patch.say(text)
        patch.sync()
        assert patch.console == [["thrum", "/pluck", client.failure("/pluck", "t")]]
        [display] = [box for box in patch.patcher.find("message") if not box.text]
        assert display.state == ["/list.reply", 1, 0, "s", "string"]
        take.wait(0.8)
        assert abs(cents(lowest_partial(take.finish()[:, 0]), 196)) < 1


def test_a_chord_is_strummed(server, client, folder):
    make_strings(client)
    with Max(HELP, server.port) as patch:
        patch.say("create neck frets target left,right")
        take = Take(client, folder)
        patch.say("strum neck frets 7 0 direction up seconds 0.2")
        patch.sync()
        check_chord(take)
        assert patch.console == []


def test_every_message_in_the_help_works_in_its_order(server, folder):
    with Max(HELP, server.port) as patch:
        replies = []
        for box in patch.patcher.find("message"):
            if "$1" in box.text:
                patch.patcher.find("slider")[0].take([0.5])
            elif box.text:
                box.take(BANG)
            replies += patch.sync()
        assert patch.console == []
    assert {"/get.reply", "/status.reply", "/list.reply", "/synced", "/done", "/clear"} <= {r[0] for r in replies}
    assert "low" in (folder / "from-max.yaml").read_text()
    assert (folder / "from-max.wav").exists()


def test_the_reply_port_is_told_again_to_a_new_server_and_given_back_on_closing(server, serve):
    other = serve("--audio", "null")
    with Max(HELP, server.port) as patch:
        for _ in range(3):
            patch.sync()
        assert patch.sent.count(["/notify", 1, patch.reply_port]) == 1
        patch.let_delays_run()
        patch.sync()
        assert patch.sent.count(["/notify", 1, patch.reply_port]) == 2
        patch.ports = {other.port}
        patch.say(f"server 127.0.0.1 {other.port}")
        patch.say("create s string")
        assert patch.sync() == [["/create", "s", "string"]]
    with Udp(other.port) as udp:
        assert udp.names() == ["s"]


def test_a_reply_port_of_0_leaves_other_programs_their_replies(server):
    with Max(HELP, server.port, wants_replies=False) as patch, Udp(server.port) as udp:
        patch.say("create s string")
        wait_until(lambda: udp.names() == ["s"])
    assert patch.sent == [["/create", "s", "string"]]


@pytest.mark.parametrize(
    ("kind", "index", "data", "pitch"),
    [
        ("pictslider", 0, [127, 30], None),
        ("button", 0, BANG, None),
        ("kslider", 0, [57], 220),
        ("kslider", 1, [69], 440),
    ],
    ids=["stick", "rain", "pluck", "bow"],
)
def test_each_control_of_the_example_makes_its_sound(server, client, folder, kind, index, data, pitch):
    with Max(EXAMPLE, server.port) as patch:
        _, build = patch.patcher.find("button")
        build.take(BANG)
        for position in (0.0, 1.0, 0.5):
            patch.patcher.find("slider")[0].take([position])
        if pitch:
            # The roof has pitches of its own.
            patch.say("output ear target wire channel 1")
        patch.sync()
        take = Take(client, folder)
        take.wait(0.1)
        patch.patcher.find(kind)[index].take(data)
        patch.sync()
        take.wait(1)
        sound = take.finish()[:, 0]
        assert patch.console == []
    assert peak(sound[:2000]) < 1e-4
    assert peak(sound) > 0.01
    if pitch:
        # Friction pulls a bowed string a few cents.
        assert abs(cents(lowest_partial(sound), pitch)) < (10 if index else 1)
