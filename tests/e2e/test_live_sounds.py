"""Sound files over OSC: their order, their timing, their folder and their memory."""

import re
import time
from pathlib import Path

import numpy as np
import pytest

from playing import Take, make_twins
from processes import THRUM, run, wait_until
from recordings import patch_text, sox, tool
from sound import SAMPLERATE, cents, lowest_partial, onset, peak
from wire import Udp, message

CLICK = np.hanning(20) * 0.9
SLOW_SECONDS = 600


def tone(frequency):
    return 0.5 * np.sin(2 * np.pi * frequency * np.arange(SAMPLERATE) / SAMPLERATE)


def pitch_heard(client, folder):
    take = Take(client, folder)
    take.wait(1.2)
    return lowest_partial(take.finish()[SAMPLERATE // 2 :, 0])


@pytest.fixture
def slow(folder):
    """A long file at an awkward rate, which takes far longer to read than a message takes to arrive."""
    tool("sox", "-r", 8009, "-n", "-b", 16, folder / "slow.wav", "synth", SLOW_SECONDS, "sine", 200, "vol", 0.5)
    return "slow.wav"


def test_sending_an_input_again_plays_what_the_file_now_holds(client, folder):
    client.do("/create", "s", "string", "pitch", 300, "t60", 0.1)
    for frequency in [200, 250]:
        sox(folder / "a.wav", tone(frequency))
        client.do("/input", "in", "target", "s", "file", "a.wav", "loop", 1)
        assert abs(cents(pitch_heard(client, folder), frequency)) < 1


def test_sending_an_input_again_starts_its_file_again(client, folder):
    sox(folder / "click.wav", CLICK)
    client.do("/create", "s", "string", "t60", 0.1)
    for _ in range(2):
        take = Take(client, folder)
        client.do("/input", "in", "target", "s", "file", "click.wav", "force", 5)
        take.wait(0.5)
        assert peak(take.finish()) > 1e-2


def test_keys_change_without_the_file(client, folder):
    sox(folder / "a.flac", np.column_stack([tone(200), tone(250)]))
    client.do("/create", "s", "string", "pitch", 300, "t60", 0.1)
    client.do("/input", "in", "target", "s", "file", "a.flac", "track", 1, "loop", 1)
    (folder / "a.flac").unlink()
    client.do("/fader/in/x", 0.3)
    client.do("/set", "in", "track", 2)
    assert "allowed: 1 to 2" in client.failure("/set", "in", "track", 3)
    assert "a.flac" in client.failure("/input", "in", "target", "s", "file", "a.flac")
    assert abs(cents(pitch_heard(client, folder), 250)) < 1


def test_commands_sent_after_an_input_wait_for_its_file(client, slow):
    client.send("/create", "s", "string")
    client.send("/input", "in", "target", "s", "file", slow)
    client.do("/set", "in", "force", 3)
    assert client.get("in")["force"] == 3


def test_bundles_that_miss_their_sample_for_a_file_keep_their_order(client, slow):
    client.do("/create", "s", "string")
    when = time.time() + 0.02
    client.send_at(when, message("/input", "in", "target", "s", "file", slow))
    client.send_at(when + 0.001, message("/set", "in", "force", 3, "x", 0.25))
    client.do("/set", "in", "force", 4)
    assert (client.get("in")["force"], client.get("in")["x"]) == (4, 0.25)
    assert client.status()["late"] >= 1


def test_a_later_bundle_waits_for_the_file_of_an_earlier_one(client, slow):
    client.do("/create", "s", "string")
    when = time.time() + 0.1
    client.send_at(when, message("/input", "in", "target", "s", "file", slow))
    client.send_at(when + 0.01, message("/set", "in", "force", 3), message("/sync", 0))
    assert client.receive() == ["/synced", 0]
    assert client.get("in")["force"] == 3


def test_timed_inputs_land_on_their_samples(client, folder):
    sox(folder / "click.wav", CLICK)
    make_twins(client)
    take = Take(client, folder)
    when = time.time() + 1
    client.send_at(when, message("/input", "a", "target", "left", "file", "click.wav", "force", 5))
    client.send_at(when + 1000 / SAMPLERATE, message("/input", "b", "target", "right", "file", "click.wav", "force", 5))
    take.wait(1.5)
    left, right = take.finish().T
    assert abs(onset(right) - onset(left) - 1000) <= 1


def test_a_panic_does_not_wait_for_a_file(client, folder, slow):
    client.do("/create", "s", "string", "t60", 100)
    client.do("/pluck", "s")
    take = Take(client, folder)
    take.wait(0.1)
    client.send("/input", "in", "target", "s", "file", slow, "force", 0)
    client.send("/record")
    client.send("/panic")
    assert client.sync() == [["/done", "/record"]]
    # In its turn, the panic would come only as the recording ends.
    heard = np.frombuffer((folder / "take.wav").read_bytes()[-8 * 2000 :], "<f4")
    assert peak(heard) < 1e-4
    assert client.names() == ["s", "in"]


def test_a_panic_drops_a_bundle_that_waits_for_its_file(client, slow):
    client.do("/create", "s", "string")
    client.send_at(time.time() + 0.02, message("/input", "in", "target", "s", "file", slow))
    client.do("/panic")
    assert client.names() == ["s"]


def test_only_files_in_the_folder_are_played(client, folder):
    outside = folder.parent / "outside.wav"
    sox(outside, CLICK)
    (folder / "link.wav").symlink_to(outside)
    client.do("/create", "s", "string")
    client.do("/input", "live", "target", "s")
    for name in [str(outside), "../outside.wav", "link.wav", "../absent.wav"]:
        (folder / "p.yaml").write_text(patch_text(f"file: '{name}'"))
        for words in [("/input", "in", "target", "s", "file", name), ("/set/live/file", name), ("/load", "p.yaml")]:
            assert "outside the server's folder" in client.failure(*words)
    assert client.names() == ["s", "live"]


def test_a_load_reads_the_files_of_its_score_first(client, folder):
    sox(folder / "a.wav", CLICK)
    score = "score:\n  - {time: 0.5, set: in, file: b.wav}\n"
    (folder / "p.yaml").write_text(patch_text("file: a.wav", score))
    assert re.search(r'p\.yaml:9: input "in".*"b\.wav"', client.failure("/load", "p.yaml"))
    assert client.names() == []

    sox(folder / "b.wav", CLICK)
    assert client.ask("/load", "p.yaml") == [["/done", "/load"]]
    (folder / "b.wav").unlink()
    wait_until(lambda: client.get("in")["file"] == "b.wav")


def test_a_saved_patch_finds_its_sounds_from_where_it_is(client, folder):
    for name in ["sounds", "pieces/old"]:
        (folder / name).mkdir(parents=True)
    sox(folder / "sounds/a é.wav", CLICK)
    (folder / "pieces/p.yaml").write_text(patch_text("file: ../sounds/a é.wav"))
    assert client.ask("/load", "pieces/p.yaml") == [["/done", "/load"]]
    for name, written in [("pieces/old/s.yaml", "../../sounds/"), ("sounds/s.yaml", ""), ("s.yaml", "sounds/")]:
        assert client.get("in")["file"] == "sounds/a é.wav"
        assert client.ask("/save", name) == [["/done", "/save"]]
        assert f'file: "{written}a é.wav"' in (folder / name).read_text()
        assert run(THRUM, "check", folder / name).returncode == 0
        client.do("/clear")
        assert client.ask("/load", name) == [["/done", "/load"]]


def test_the_patch_that_is_served_may_play_any_file(serve, folder, tmp_path):
    sox(tmp_path / "a.wav", CLICK)
    (tmp_path / "p.yaml").write_text(patch_text("file: a.wav"))
    with Udp(serve(tmp_path / "p.yaml", "--audio", "null").port) as client:
        client.do("/set", "in", "force", 1)
        name = client.get("in")["file"]
        assert name == str(tmp_path / "a.wav")
        assert "outside the server's folder" in client.failure("/input", "other", "target", "m", "file", name)
        assert client.ask("/save", "s.yaml") == [["/done", "/save"]]
    assert run(THRUM, "check", folder / "s.yaml").returncode == 0


def test_inputs_share_a_file_and_give_its_memory_back(server, client, slow):
    def copies():
        kilobytes = int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{server.process.pid}/status").read_text())[1])
        return kilobytes * 1024 / (SLOW_SECONDS * SAMPLERATE * 4)

    client.do("/create", "s", "string")
    before = copies()
    for name in "abcd":
        client.do("/input", name, "target", "s", "file", slow)
    assert round(copies() - before) == 1
    client.do("/free", "s")
    wait_until(lambda: round(copies() - before) == 0)
