"""The Python package, against a running server."""

import os
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import thrum
from necks import check_chord, make_strings
from playing import Take, make_twins
from processes import ROOT, THRUM, end, environment, run, wait_until
from sound import SAMPLERATE, cents, lowest_partial, onset, peak, read_wav
from wire import PATIENCE, Prefixed, message

PACKAGE = ROOT / "clients/python"


@pytest.fixture
def t(server):
    with thrum.Thrum(port=server.port, timeout=PATIENCE) as connection:
        yield connection


def test_the_installed_package_plays_the_example_on_d(server, client, folder, tmp_path):
    site = tmp_path / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    installed = run(sys.executable, "-m", "pip", "install", *offline, "--target", site, PACKAGE)
    assert installed.returncode == 0, installed.stderr
    assert (site / "thrum/py.typed").exists()
    assert "Requires-Dist: python-osc" in next(site.glob("thrum-*/METADATA")).read_text()

    take = Take(client, folder)
    example = [sys.executable, PACKAGE / "examples/arpeggio.py", "--port", server.port, "--bars", 1]
    played = run(*example, env={**environment(), "PYTHONPATH": str(site)})
    assert played.returncode == 0, played.stderr
    take.wait(1.5)
    last_chord = take.finish()[-SAMPLERATE:, 0]
    assert abs(cents(lowest_partial(last_chord), 440 * 2 ** (-19 / 12))) < 1
    assert {"fifth", "ninth", "root", "third"} <= set(client.names())


@pytest.mark.parametrize(
    ("play", "pitch"),
    [
        (lambda t: t.pluck("s", x=np.float32(0.3), force=None), 110),
        (lambda t: t.note("s", "A3", seconds=60, x=0.3), 220),
        (lambda t: t.play("s", midinote=69), 440),
    ],
    ids=["pluck", "note", "play"],
)
def test_a_string_sounds_at_its_pitch(t, client, folder, play, pitch):
    t.create("s", "string", pitch=110)
    take = Take(client, folder)
    play(t)
    take.wait(0.6)
    assert abs(cents(lowest_partial(take.finish()[:, 0]), pitch)) < 1


def test_edits_and_questions(t):
    assert t.objects() == {}
    t.create("s1", "string", t60=0.1)
    t.create("s2", "string", ends="clamped")
    t.connect("tie", "spring", a="s1", b="s2")
    t.input("mic", target="s1", loop=True)
    t.output("ear", target="s2")
    assert t.objects() == {"s1": "string", "s2": "string", "tie": "spring", "mic": "input", "ear": "output"}
    t.set("s*", length=0.7, ramp=0.01)
    t.fader("ear", "x", 0.25)
    assert {name: keys["length"] for name, keys in t.get_all("s*").items()} == {"s1": 0.7, "s2": 0.7}
    assert (t.get("s1")["t60"], t.get("s2")["ends"], t.get("ear")["x"], t.get("mic")["loop"]) == (
        0.1,
        "clamped",
        0.25,
        1,
    )
    with pytest.raises(ValueError, match="get_all"):
        t.get("s*")
    t.free("s1")
    assert t.status()["objects"] == 2
    assert t.status()["samplerate"] == SAMPLERATE
    t.clear()
    assert t.send("/list") == [("/list.reply", [0])]


def test_a_gesture_follows_its_curve_and_damp_ends_it(t, client, folder):
    t.create("m", "mass", pitch=2000, t60=0.02)
    take = Take(client, folder)
    t.gesture("m", seconds=60, density=np.array([20, 20]), spread=0, jitter=0)
    take.wait(0.8)
    t.damp("m")
    take.wait(0.8)
    sound = take.finish()[:, 0]
    loud = np.flatnonzero(np.abs(sound) > 0.1 * peak(sound))
    starts = loud[1:][np.diff(loud) > 1000]
    assert len(starts) > 8
    assert abs(np.median(np.diff(starts)) - SAMPLERATE / 20) <= 1
    assert peak(sound[-SAMPLERATE // 4 :]) < 1e-4


def test_a_strum_keeps_the_order_of_its_names_and_lists_come_back_whole(t, client, folder):
    make_strings(client)
    t.create("neck", "frets", target=("left", "right"))
    take = Take(client, folder)
    t.strum(["right", "left"], np.array([0, 7]), seconds=0.2)
    check_chord(take)
    t.strum("neck", [3, -1], direction="up")
    assert (t.get("neck")["target"], t.get("on_left")["fret"]) == ("left,right", 3)
    t.create("horn", "tube", bore=np.array([[0, 0.012], [1, 0.03]]).flat, valves=[0.4, 0.02, 0.1])
    assert (t.get("horn")["bore"], t.get("horn")["valves"]) == ([0, 0.012, 1, 0.03], [0.4, 0.02, 0.1])


def test_a_midi_mapping_is_an_object(t):
    t.create("s", "string")
    t.create("r", "string")
    t.midi("keys", target=["s", "r"], channel=2)
    assert t.objects()["keys"] == "midi"
    assert (t.get("keys")["target"], t.get("keys")["channel"]) == ("s,r", 2)


def test_bundles_land_on_their_samples(t, client, folder):
    make_twins(client)
    take = Take(client, folder)
    when = time.time() + 1
    t.at(when + 1000 / SAMPLERATE).strike("right")
    with t.at(when) as bundle:
        bundle.set("left", t60=3)
        bundle.strike("left")
    t.wait()
    take.wait(0.4)
    left, right = take.finish().T
    assert abs(onset(right) - onset(left) - 1000) <= 1


def test_together_is_one_sample_and_a_block_that_raises_sends_nothing(t, client, folder):
    make_twins(client)
    take = Take(client, folder)
    with t.together() as bundle:
        bundle.strike("left")
        take.wait(0.1)
        bundle.strike("right")
    take.wait(0.3)
    left, right = take.finish().T
    assert onset(left) == onset(right)

    def half_done():
        with t.together() as bundle:
            bundle.clear()
            raise KeyError

    with pytest.raises(KeyError):
        half_done()
    assert len(t.objects()) == 4


def test_a_refusal_is_raised_by_its_own_call_in_the_servers_words(t, client):
    t.create("s", "string")
    with pytest.raises(thrum.CommandError) as caught:
        t.set("s", pich=220)
    assert (caught.value.address, caught.value.text) == ("/set", client.failure("/set", "s", "pich", 220))
    assert str(caught.value) == f"/set: {caught.value.text}"
    for call in (lambda: t.get("gone"), lambda: t.load("gone.yaml"), lambda: t.record("../gone.wav")):
        with pytest.raises(thrum.CommandError, match="gone"):
            call()
    t.sync()
    assert t.objects() == {"s": "string"}


def test_later_failures_wait_for_a_sync_and_none_is_lost(t, client):
    when = time.time() + 1
    t.at(when).pluck("one")
    t.at(when).strike("two")
    t.at(when).create("marker", "mass")
    wait_until(lambda: "marker" in t.objects())
    with pytest.raises(thrum.CommandError, match=r'(?s)"one".*"two"') as caught:
        t.sync()
    assert [address for address, _ in caught.value.failures] == ["/pluck", "/strike"]
    t.sync()


def test_leaving_a_block_waits_for_its_bundles_unless_they_were_dropped(server):
    with pytest.raises(thrum.CommandError, match="nobody"), thrum.Thrum(port=server.port) as t:
        t.at(time.time() + 1).pluck("nobody")
    with thrum.Thrum(port=server.port) as t:
        t.at(time.time() + 3600).pluck("nobody")
        t.panic()
    with pytest.raises(thrum.NoServerError, match="closed"):
        t.status()


def test_bad_values_are_refused_before_they_are_sent(t):
    with pytest.raises(TypeError, match="pitch is"):
        t.create("s", "string", pitch=[1, "A4"])
    with pytest.raises(ValueError, match="density is an empty list"):
        t.gesture("s", density=[])
    with pytest.raises(ValueError, match="NUL"):
        t.create("s\0t", "string")
    with pytest.raises(ValueError, match=r"time\.time"):
        t.at(2)
    with pytest.raises(ValueError, match="65536"):
        t.gesture("s", density=range(10_000))
    assert t.objects() == {}


def test_a_listener_hears_other_clients_edits(t, client):
    with t.listen() as news:
        assert news.poll() is None
        client.do("/create", "s", "string", "pitch", 220)
        client.do("/output", "ear", "target", "s")
        t.set("s", t60=0.3, ramp=2)
        t.clear()
        assert [news.poll(PATIENCE) for _ in range(3)] == [
            thrum.Change("create", "s", "string", {"pitch": 220}),
            thrum.Change("output", "ear", None, {"target": "s"}),
            thrum.Change("set", "s", None, {"t60": 0.3, "ramp": 2}),
        ]
        assert next(news) == thrum.Change("clear", None, None, {})


def test_long_replies_are_joined():
    """No type has a key this long, so a mock answers in the form that docs/osc.md gives."""
    parts = [("/get.reply", "m", "pitch", 1.0, "modes", 2.0, 3.0), ("/get.reply", "m", "modes", 4.0, "ends", "free")]
    news = [("/create", "m", "modal", "pitch", 1.0), ("/get.reply", "m", "modes", 2.0, 3.0), parts[1]]
    keys = {"pitch": 1, "modes": [2, 3, 4], "ends": "free"}

    def answer(listener, replies):
        connection, _ = listener.accept()
        connection.sendall(b"".join(Prefixed.frame(message(*r).dgram) for r in [*replies, ("/status.reply",)]))
        return connection

    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        listener.settimeout(PATIENCE)
        t = thrum.Thrum(port=listener.getsockname()[1], timeout=PATIENCE)
        with answer(listener, parts):
            assert t.get("m") == keys
        second = pool.submit(answer, listener, [*news, ("/fault", "m", "it blew up")])
        with t.listen() as heard, second.result():
            assert [next(heard), next(heard)] == [
                thrum.Change("create", "m", "modal", keys),
                thrum.Fault("m", "it blew up"),
            ]
        t.close()


def test_threads_share_a_client_while_max_holds_the_hosts_replies(t, client):
    client.send("/notify", 1, client.socket.getsockname()[1])
    assert client.sync() == []

    def make_and_ask(number):
        t.create(f"m{number}", "mass", mass=number)
        return t.get(f"m{number}")["mass"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(make_and_ask, range(1, 41))) == list(range(1, 41))


def test_no_server_a_silent_server_and_one_that_has_gone_are_each_named(server, client):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(thrum.NoServerError, match=r"no Thrum server at 127\.0\.0\.1:\d+.*thrum serve"):
            thrum.Thrum(port=unused.getsockname()[1])

    t = thrum.Thrum(port=server.port, timeout=2)
    server.process.send_signal(signal.SIGSTOP)
    try:
        os.waitpid(server.process.pid, os.WUNTRACED)
        with pytest.raises(thrum.NoServerError, match=r"no answer from .* in 2 s"):
            t.objects()
    finally:
        server.process.send_signal(signal.SIGCONT)
    client.do("/create", "s", "string")
    assert t.objects() == {"s": "string"}, "the late answer is not taken for a later question's"

    end(server.process)
    with pytest.raises(thrum.NoServerError, match="has gone"):
        t.sync()


def test_serve_runs_a_server_for_a_block_and_files_go_to_its_folder(folder):
    with thrum.serve(program=THRUM, audio="null", dir=folder, channels=3) as t:
        t.create("s", "string", pitch="A3")
        t.save("scene.yaml")
        t.load("scene.yaml", "other_")
        assert set(t.objects()) == {"s", "other_s"}
        t.open("scene.yaml")
        assert t.objects() == {"s": "string"}
        t.record("first.wav")
        t.stop_recording()
        assert read_wav(folder / "first.wav").shape[1] == 3
        t.record("second.wav")
        t.pluck("s")
        t.wait(time.time() + 0.3)
    assert peak(read_wav(folder / "second.wav")) > 0.01

    with thrum.serve(folder / "scene.yaml", program=THRUM, audio="null") as t:
        assert t.get("s")["pitch"] == 220
        t.quit()


def test_serve_says_why_a_server_did_not_start(folder):
    (folder / "bad.yaml").write_text("thrum: 1\nmodules: {s: {type: strnig}}\n")
    with pytest.raises(thrum.NoServerError, match="strnig"), thrum.serve(folder / "bad.yaml", program=THRUM):
        pass
    with pytest.raises(thrum.NoServerError, match="cannot run"), thrum.serve(program=folder / "absent"):
        pass
