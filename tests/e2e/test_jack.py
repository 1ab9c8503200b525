"""The server as a client of a real JACK server, heard through `jack_rec`."""

import time

import numpy as np
import pytest

from playing import Take, let_default_pickups_fade, make_twins
from processes import ROOT, Jack, end, run, wait_until
from sound import CEILING, SAMPLERATE, cents, lowest_partial, onset, peak
from wire import Udp, message


def test_a_string_plucked_from_oscsend_sounds_at_its_pitch(jack, serve, tmp_path):
    server = serve(env=jack.env)
    assert server.audio == "jack"
    with jack.recording(tmp_path / "heard.wav", 3) as frames:
        for words in ["/create sssi s string pitch 147", "/pluck s s"]:
            assert run("oscsend", "127.0.0.1", server.port, *words.split()).returncode == 0
        heard = frames()
    for channel in heard.T:
        pitch = lowest_partial(channel)
        print(f"pitch {pitch:.3f} Hz")
        assert abs(cents(pitch, 147)) < 1


@pytest.mark.parametrize("pause", [0, 0.1])
def test_bundles_tagged_1000_samples_apart_land_so(jack, serve, tmp_path, pause):
    with Udp(serve(env=jack.env).port) as client:
        make_twins(client)
        with jack.recording(tmp_path / "heard.wav", 3) as frames:
            when = time.time() + 1
            client.send_at(when, message("/strike", "left"))
            time.sleep(pause)
            client.send_at(when + 1000 / SAMPLERATE, message("/strike", "right"))
            left, right = frames().T
    print(f"spacing {onset(right) - onset(left)} samples")
    assert abs(onset(right) - onset(left) - 1000) <= 1


def test_sixteen_channels_are_connected_in_order(jack, serve, tmp_path):
    server = serve("--channels", 16, "--inputs", 2, "--name", "ring", env=jack.env)
    ours = {port: others for port, others in jack.connections().items() if port.startswith("ring:")}
    outputs = {f"ring:out_{n}": [f"system:playback_{n}"] for n in range(1, 17)}
    assert ours == outputs | {f"ring:in_{n}": [f"system:capture_{n}"] for n in (1, 2)} | {"ring:midi_in": []}

    with Udp(server.port) as client:
        client.do("/create", "s", "string")
        client.do("/output", "o", "target", "s", "channel", 10)
        let_default_pickups_fade(client)
        with jack.recording(tmp_path / "heard.wav", 2, list(outputs)) as frames:
            client.do("/pluck", "s")
            levels = np.abs(frames()).max(axis=0)
    assert list(np.flatnonzero(levels > 1e-6) + 1) == [10]


def test_a_program_that_returns_chooses_its_own_ports_or_else_has_its_old_ones(jack, serve, tmp_path):
    with Udp(serve(env=jack.env).port) as client:
        client.do("/create", "s", "string", "t60", 100)
        client.do("/output", "o", "target", "s", "channel", 1)
        let_default_pickups_fade(client)
        client.do("/pluck", "s")
        for port in ("thrum:out_1", "thrum:out_2", "thrum:out_1", "system:capture_1"):
            with jack.recording(tmp_path / "heard.wav", 2, [port]) as frames:
                assert (peak(frames()) > 1e-6) == (port == "thrum:out_1")
    for is_back in (False, True):
        sine = jack.start("jack_simple_client", "sine")
        try:
            wait_until(lambda: jack.connections().get("sine:output2"))
            if not is_back:
                jack.tool("jack_connect", "sine:output1", "thrum:in_1")
                time.sleep(0.2)
            wait_until(lambda: "sine:output1" in jack.connections()["thrum:in_1"])
        finally:
            end(sine)


def test_a_live_input_drives_a_string(jack, serve, tmp_path):
    server = serve(env=jack.env)
    # The left output of JACK's example client is a sine with a period of 200 samples.
    sine = jack.start("jack_simple_client", "sine")
    try:
        wait_until(lambda: jack.connections().get("sine:output2"))
        jack.tool("jack_connect", "sine:output1", "thrum:in_1")
        with Udp(server.port) as client:
            client.do("/create", "s", "string", "pitch", 300, "t60", 0.1)
            with jack.recording(tmp_path / "before.wav", 1) as frames:
                assert peak(frames()) == 0
            client.do("/input", "in", "target", "s", "channel", 1)
            with jack.recording(tmp_path / "heard.wav", 2) as frames:
                steady = frames()[SAMPLERATE:, 0]
    finally:
        end(sine)
    assert abs(cents(lowest_partial(steady), SAMPLERATE / 200)) < 1


def test_the_yardstick_patch_plays_live(jack, serve, tmp_path):
    server = serve(ROOT / "tests/bench/strings.yaml", env=jack.env)
    with jack.recording(tmp_path / "heard.wav", 2) as frames:
        heard = frames()
    assert 1e-3 < peak(heard) <= CEILING + 1e-6
    with Udp(server.port) as client:
        kinds = [reply[4] for reply in client.ask("/list")]
        print(client.status())
    # Each of the 24 beads rattles against two strings.
    assert [kinds.count(kind) for kind in ("string", "mass", "rattle")] == [25, 24, 48]


def test_periods_from_16_to_4096_give_the_same_samples(serve, folder):
    (folder / "piece.yaml").write_text("thrum: 1\nmodules: {s: {type: string, t60: 60}}\noutputs: {o: {target: s}}\n")

    def pluck(periods):
        with Jack() as jack, Udp(serve(folder / "piece.yaml", env=jack.env).port) as client:
            take = Take(client, folder)
            take.wait(0.1)
            client.do("/pluck", "s")
            for period in periods:
                jack.tool("jack_bufsize", period)
                wait_until(lambda period=period: client.status()["block"] == period)
                take.wait(0.1)
            take.wait(0.1 if periods else len(changing) / SAMPLERATE + 0.2)
            return np.trim_zeros(take.finish()[:, 0], "f")

    changing = pluck([16, 4096, 32, 2048, 64, 1024, 128, 512])
    assert peak(changing[-1000:]) > 0.01
    assert np.array_equal(changing, pluck([])[: len(changing)])
