"""Work on several cores, and what `check` and `/status` say of it."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from processes import ROOT, THRUM, Jack, run, wait_until
from sound import peak
from wire import Udp

PLATES = ROOT / "tests/bench/plates.yaml"


def check(path, *options):
    result = run(THRUM, "check", path, "--json", *options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def threads_of(server):
    """Each thread's id, by its name."""
    tasks = Path(f"/proc/{server.process.pid}/task").iterdir()
    return {(task / "comm").read_text().strip(): int(task.name) for task in tasks}


def ticks_of(server, thread):
    fields = Path(f"/proc/{server.process.pid}/task/{thread}/stat").read_text().rpartition(")")[2].split()
    return int(fields[11]) + int(fields[12])


@pytest.mark.parametrize("patch", [PLATES, *(ROOT / "configs" / name for name in ["plates.yaml", "soundboard.yaml"])])
def test_a_render_is_the_same_file_for_every_block_and_thread_count(patch, tmp_path):
    files = set()
    for block, threads in [(1024, 1), (1, 2), (333, 3), (64, 16)]:
        options = ["--duration", 0.3, "--block", block, "--threads", threads]
        assert run(THRUM, "render", patch, *options, "-o", tmp_path / "out.wav").returncode == 0
        files.add((tmp_path / "out.wav").read_bytes())
    assert len(files) == 1
    assert peak(np.frombuffer(files.pop()[-4000:], "<f4")) > 0


def test_check_finds_the_yardsticks_plates_at_their_stability_limit():
    report = check(PLATES, "--threads", 2)
    for index in range(4):
        assert report["objects"][f"p{index}"]["cells"] == 100 * 100
    assert all(entry["load"] > 0 and entry["bytes"] > 0 for entry in report["objects"].values())
    assert report["threads"] == 2
    assert report["fits_live"] == (report["load"] <= 0.7)


def test_check_refuses_no_patch_for_its_cost_but_says_what_to_lower(tmp_path):
    # Some two hundred thousand million cell updates a second, which no core comes near.
    path = tmp_path / "vast.yaml"
    vast = "{type: plate, length: 3, width: 3, thickness: 0.001, rate: 8}"
    path.write_text(f"thrum: 1\nmodules:\n  small: {{type: string}}\n  vast: {vast}\n")
    result = run(THRUM, "check", path, "--threads", 1)
    assert result.returncode == 0
    assert "does not fit live" in result.stdout
    assert 'starting with "vast"' in result.stdout


def test_check_tries_the_scene_at_its_largest_and_warns_of_a_slow_neighbour(tmp_path):
    path = tmp_path / "growing.yaml"
    path.write_text(
        "thrum: 1\nmodules:\n  s: {type: string}\nscore:\n"
        "  - {time: 1, create: board, type: plate, rate: 0.25}\n"
        "  - {time: 2, connect: bridge, type: spring, a: s, b: board}\n"
        "  - {time: 3, free: board}\n"
    )
    report = check(path)
    assert (list(report["objects"]), report["fullest_at"]) == (["s"], 2)
    [warning] = report["warnings"]
    assert all(word in warning for word in ['"board"', '"s"', "4 samples", "send"])


def test_a_dear_island_is_shared_live_and_status_gives_the_load(jack, serve, tmp_path):
    server = serve(PLATES, "--threads", 2, env=jack.env)
    worker = threads_of(server)["worker 1"]
    wait_until(lambda: ticks_of(server, worker) > 20)
    with jack.recording(tmp_path / "heard.wav", 1) as frames:
        assert peak(frames()[:, 0]) > 1e-3
    with Udp(server.port) as client:
        status = client.status()
    assert status["threads"] == 2
    assert 0 < status["load"] <= status["peak_load"]


def test_workers_take_jacks_priority(serve):
    if run("chrt", "--fifo", 40, "true").returncode != 0:
        pytest.skip("this user may not have real-time priority")
    with Jack(priority=40) as jack:
        server = serve("--threads", 3, env=jack.env)
        workers = [thread for name, thread in threads_of(server).items() if name.startswith("worker")]
        # JACK gives its clients 5 less than it has itself.
        wait_until(lambda: [os.sched_getparam(worker).sched_priority for worker in workers] == [35, 35])
        assert {os.sched_getscheduler(worker) for worker in workers} == {os.SCHED_FIFO}
