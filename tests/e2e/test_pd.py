"""The Pd abstraction, its help and its example, in the real Pd."""

import contextlib
import re
import socket
import subprocess

import numpy as np
import pytest

from necks import check_chord, make_strings
from playing import Take
from processes import ROOT, THRUM, end, run, wait_until
from sound import SAMPLERATE, cents, lowest_partial, onset, peak
from wire import PATIENCE

PACKAGE = ROOT / "clients/pd"
PD = ["pd", "-nogui", "-nosound", "-nomidi", "-noprefs", "-nrt", "-stderr", "-path", PACKAGE]
# Passes on what a test says: the first word names the receiver.
REMOTE = """#N canvas 0 0 400 300 12;
#X obj 0 0 loadbang;
#X msg 0 0 connect 127.0.0.1 {port};
#X obj 0 0 netsend;
#X obj 0 0 list split 1;
#X obj 0 0 t b s;
#X obj 0 0 list;
#X obj 0 0 list trim;
#X obj 0 0 send;
#X connect 0 0 1 0;
#X connect 1 0 2 0;
#X connect 2 1 3 0;
#X connect 3 0 4 0;
#X connect 3 1 5 1;
#X connect 4 0 5 0;
#X connect 4 1 7 1;
#X connect 5 0 6 0;
#X connect 6 0 7 0;
"""
BARE = """#N canvas 0 0 400 300 12;
#X obj 0 0 r thrum;
#X obj 0 0 thrum {arguments};
#X obj 0 0 print reply;
#X obj 0 0 print answering;
#X connect 0 0 1 0;
#X connect 1 0 2 0;
#X connect 1 1 3 0;
"""


class Pd:
    def __init__(self, connection, log_path):
        self.connection, self.log_path, self.syncs = connection, log_path, 100

    def say(self, *messages):
        self.connection.sendall("".join(f"{text};\n" for text in messages).encode())

    def window(self):
        return self.log_path.read_text().splitlines()

    def wait_for(self, line):
        wait_until(lambda: line in self.window())

    def do(self, *messages):
        """Gives messages to [thrum], and waits for their replies."""
        self.syncs += 1
        self.say(*(f"thrum {text}" for text in [*messages, f"sync {self.syncs}"]))
        self.wait_for(f"reply: synced {self.syncs}")

    def complaints(self):
        """All but replies, and what a busy machine may cause."""
        harmless = ("reply: ", "answering: ", "thrum: no answer", "verbose(3): netsend/netreceive: blocked")
        return [line for line in self.window() if not line.startswith(harmless)]


@pytest.fixture
def open_pd(tmp_path):
    with contextlib.ExitStack() as stack:

        def start(text):
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            listener.settimeout(PATIENCE)
            patch, remote, log_path = tmp_path / "patch.pd", tmp_path / "remote.pd", tmp_path / "pd.log"
            patch.write_text(text)
            remote.write_text(REMOTE.format(port=listener.getsockname()[1]))
            with log_path.open("w") as log:
                stack.callback(end, subprocess.Popen([*PD, patch, remote], stdin=subprocess.DEVNULL, stderr=log))
            return Pd(stack.enter_context(listener.accept()[0]), log_path)

        yield start


@pytest.fixture
def pd(open_pd, server):
    return open_pd(BARE.format(arguments=f"127.0.0.1 {server.port}"))


def boxes_of(text):
    """The records that make the boxes of a patch's own window, in the order of their numbers."""
    boxes, depth = [], 0
    for record in text.split(";\n"):
        depth += record.startswith("#N canvas") - record.startswith("#X restore")
        if depth == 1 and re.match(r"#X (obj|msg|text|floatatom|restore) ", record):
            boxes.append(record)
    return boxes


def wired(name, port):
    """A shipped patch on a test's port, with a receiver `boxN` for each control, and `thrum` for its [thrum]."""
    text = (PACKAGE / name).read_text()
    boxes = boxes_of(text)
    text, count = re.subn(r"thrum 127\.0\.0\.1 57200;", f"thrum 127.0.0.1 {port};", text)
    assert count == 1
    [thrum] = [number for number, box in enumerate(boxes) if box.endswith(" thrum 127.0.0.1 57200")]
    controls = {f"box{n}": n for n, box in enumerate(boxes) if re.match(r"#X (msg|obj \d+ \d+ (hsl|tgl|bng)) ", box)}
    for added, (receiver, number) in enumerate({**controls, "thrum": thrum}.items(), start=len(boxes)):
        text += f"#X obj 0 0 r {receiver};\n#X connect {added} 0 {number} 0;\n"
    text += f"#X obj 0 0 print reply;\n#X connect {thrum} 0 {added + 1} 0;\n"
    return text, {receiver: boxes[number] for receiver, number in controls.items()}


def test_a_string_sounds_at_its_pitch(pd, client, folder):
    take = Take(client, folder)
    pd.do("create s string pitch 100", "/set/s/pitch 196", "pluck s x 0.3")
    take.wait(0.6)
    assert abs(cents(lowest_partial(take.finish()[:, 0]), 196)) < 1
    assert pd.complaints() == []
    assert "answering: 1" in pd.window()


def test_a_chord_is_strummed(pd, client, folder):
    make_strings(client)
    pd.do(r"create neck frets target left\,right")
    take = Take(client, folder)
    pd.do(r"strum right\,left frets 0 7 seconds 0.2")
    check_chord(take)
    assert pd.complaints() == []


def test_replies_reach_the_outlet(pd, client):
    pd.do(
        "create m mass mass 0.5",
        "create n mass",
        "list output ear target m",
        "fader ear x 0.25",
        r"midi keys target m\,n",
    )
    pd.do("get m", "list", "status", "notify 1")
    assert client.get("ear")["x"] == 0.25
    assert client.get("keys")["target"] == "m,n"
    client.do("/free", "ear")
    pd.do()
    replies = "\n".join(pd.window())
    for reply in ["get.reply m type mass mass 0.5", "list.reply 4 0 m mass", "status.reply load", "free ear"]:
        assert f"reply: {reply}" in replies
    assert "synced -" not in replies, "its own syncs are kept to itself"
    assert pd.complaints() == []


def test_failures_are_printed_in_the_servers_words(pd, client):
    pd.do("create s string", "set s density -1", "fader s pitch", "fader s", "plukc s")
    expected = [("/set", "s", "density", -1), ("/fader/s/pitch",), ("/fader/s",), ("/plukc", "s")]
    assert pd.complaints() == [f"thrum: {words[0]}: {client.failure(*words)}" for words in expected]
    assert sum(line.startswith("reply: fail ") for line in pd.window()) == 4


def test_silence_is_reported_and_it_turns_to_another_server(open_pd, server, client):
    with socket.socket(type=socket.SOCK_DGRAM) as deaf:
        deaf.bind(("127.0.0.1", 0))
        port = deaf.getsockname()[1]
        pd = open_pd(BARE.format(arguments=port))
        pd.say("thrum status")
        pd.wait_for("answering: 0")
        pd.say(f"thrum server localhost {server.port}")
        pd.do("create s string")
    assert f"thrum: no answer from 127.0.0.1 port {port} - is thrum serve running?" in pd.window()
    assert pd.complaints() == []
    assert "answering: 1" in pd.window()
    assert client.names() == ["s"]


def test_with_no_arguments_it_finds_a_server_with_none(tmp_path):
    isolated = ["unshare", "--map-root-user", "--net", "--pid", "--kill-child"]
    if run(*isolated, "true").returncode != 0:
        pytest.skip("this machine does not allow a private network namespace")
    patch = tmp_path / "patch.pd"
    patch.write_text(BARE.format(arguments=""))
    script = """
        PATH=$PATH:/usr/sbin
        ip link set lo up || exit
        "$0" serve --audio null | { read -r ready; "$@" 2>&1 & } | grep -m 1 reply:
    """
    result = run(*isolated, "sh", "-c", script, THRUM, *PD, "-send", "thrum quit", patch)
    assert result.stdout == "reply: done /quit\n"


def test_every_message_in_the_help_works_in_its_order(open_pd, server, folder):
    text, controls = wired("thrum-help.pd", server.port)
    pd = open_pd(text)
    clicks = [f"{receiver} bang" for receiver, box in controls.items() if box.startswith("#X msg") and "$" not in box]
    [slider] = [receiver for receiver, box in controls.items() if " hsl " in box]
    assert len(clicks) == 33
    pd.say(clicks[0], f"{slider} 0.5", *clicks[1:])
    pd.do()
    assert pd.complaints() == []
    assert "low" in (folder / "from-pd.yaml").read_text()
    assert (folder / "from-pd.wav").exists()


@pytest.fixture
def music_box(open_pd, server):
    """Returns a function that works the control with a label."""
    text, controls = wired("music-box.pd", server.port)
    pd = open_pd(text)
    pd.do()

    def work(label, value):
        [receiver] = [receiver for receiver, box in controls.items() if f" {label}" in box and box.startswith("#X obj")]
        pd.say(f"{receiver} {value}")
        pd.do()

    yield work
    assert pd.complaints() == []


def test_the_example_plays_its_tune(music_box, client, folder):
    # The drum would hide the tune.
    client.do("/output", "ear", "target", "tine1", "channel", 1)
    music_box("speed", 400)
    music_box("ring", 10)
    music_box("buzz", 0.0004)
    take = Take(client, folder)
    music_box("play", 1)
    wait_until(lambda: client.get("tine1")["pitch"] != 110)
    music_box("play", 0)
    take.wait(0.8)
    # The second step is the sixth degree of a pentatonic scale on D3.
    assert abs(cents(lowest_partial(take.finish()[-SAMPLERATE // 2 :, 0]), 440 * 2 ** (-7 / 12))) < 1
    assert client.get("tine3")["t60"] == 10
    assert client.get("buzz3")["gap"] == pytest.approx(0.0004)


@pytest.mark.parametrize("label", ["drone", "drum"])
def test_the_examples_drone_and_roll_keep_sounding(music_box, client, folder, label):
    take = Take(client, folder)
    take.wait(0.1)
    music_box(label, 1)
    take.wait(1.3)
    sound = take.finish()[:, 0]
    assert onset(sound) > 2000
    first, later = np.split(sound[onset(sound) :][:SAMPLERATE], 2)
    assert peak(later) > peak(first) / 2, "one strike would have fallen by 20 dB"
