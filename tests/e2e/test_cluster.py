"""A room that is split among MPI ranks, and a render that is killed and resumes. One process alone is the reference."""

import itertools
import json
import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from processes import MPI_SETTINGS, ROOT, THRUM, capped, end, is_running, run, wait_until
from sound import peak, read_wav
from wire import PATIENCE

MPI = os.environ | MPI_SETTINGS

BOX = "length: 1.55, width: 1.2, height: 2.1"
ROOMS = {
    "box": f"{BOX}, absorption: 0.3, air_loss: false",
    "carpeted": f"{BOX}, absorption: carpet, grid: fcc",
    "open": f"{BOX}, absorption: open",
    "mesh": "mesh: hall.obj, absorption: carpet",
    "fcc mesh": "mesh: hall.obj, absorption: 0.3, grid: fcc",
}
PIECE = """thrum: 1
duration: 0.15
modules:
  air: {type: room, rate: 0.25, KEYS}
  wire: {type: string, pitch: 220, t60: 0.5}
connections:
  into: {type: send, a: wire, b: air, bx: 0.2, by: 0.3, bz: 0.34}
  back: {type: send, a: air, ax: 0.8, ay: 0.8, az: 0.5, b: wire, gain: -30, delay: 0.01}
outputs:
  climbing: {target: air, x: 0.25, y: 0.7, z: 0.05, channel: 1}
  beyond: {target: air, x: 0.8, y: 0.7, z: 0.66, pattern: cardioid, channel: 2}
score:
  - {time: 0, strike: air}
  - {time: 0.01, pluck: wire}
  - {time: 0.02, set: climbing, z: 0.95, ramp: 0.1}
  - {time: 0.06, strike: air, x: 0.2, y: 0.5, z: 0.5}
  - {time: 0.13, damp: air, seconds: 0.05}
"""


def cuboid(low, high):
    corners = "".join(f"v {x} {y} {z}\n" for x, y, z in itertools.product(*zip(low, high, strict=True)))
    sides = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    return corners + "".join("f " + " ".join(str(corner - 8) for corner in side) + "\n" for side in sides)


@pytest.fixture
def piece(tmp_path):
    """The mesh has two halves that meet only at the top, and a closed pillar, which is not the room, up through it."""
    divider, pillar = cuboid((0.7, 0, 0), (0.8, 1.2, 1.8)), cuboid((1, 0.1, 0.3), (1.2, 0.3, 1.9))
    (tmp_path / "hall.obj").write_text(cuboid((0, 0, 0), (1.55, 1.2, 2.1)) + divider + pillar)

    def write(room="mesh", more=""):
        keys = ROOMS[room] + (", up: z" if "mesh" in room else "")
        (tmp_path / "piece.yaml").write_text(PIECE.replace("KEYS", keys) + more)
        return tmp_path / "piece.yaml"

    return write


def command(ranks, patch, *flags):
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-n", ranks] if ranks else []
    return [*map(str, [*launcher, THRUM, "render", patch, "-o", patch.with_suffix(".wav"), "--device=cpu", *flags])]


def render(ranks, patch, *flags):
    result = run(*command(ranks, patch, *flags), env=MPI, timeout=4 * PATIENCE)
    assert result.returncode == 0, result.stderr
    return read_wav(patch.with_suffix(".wav")), result.stderr


def refusal(ranks, patch, *flags, under=()):
    result = run(*under, *command(ranks, patch, *flags), env=MPI)
    [error] = [line for line in result.stderr.splitlines() if line.startswith("error")]
    assert result.returncode == 1
    return error


@pytest.mark.parametrize("room", ROOMS)
def test_any_number_of_ranks_gives_the_same_samples(piece, room):
    patch = piece(
        room, "" if room == "open" else "  - {time: 0.08, set: air, absorption: 0.1}\n" * ("0.3" in ROOMS[room])
    )
    alone, _ = render(0, patch)
    assert min(peak(channel[2400:]) for channel in alone.T) > 1e-4
    for ranks, flags in [(1, []), (2, ["--threads=2"]), (3, [])][room not in ("box", "mesh") :]:
        assert np.array_equal(render(ranks, patch, *flags)[0], alone), ranks


def test_so_does_a_room_in_double_precision(piece):
    patch = piece("box")
    assert np.array_equal(render(3, patch, "--lossless")[0], render(0, patch, "--lossless")[0])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "  wire:",
            "  annex: {type: room}\n  wire:",
            'piece.yaml:5: the piece cannot be split among ranks: "annex" is a second',
        ),
        (
            "connections:",
            "  tin: {type: plate}\nconnections:\n  e: {type: embed, a: tin, b: air}",
            "ties a surface to the air",
        ),
        ("type: room, rate: 0.25, " + ROOMS["box"], "type: plate", "it has none"),
        ("damp: air, seconds: 0.05", "set: air, length: 2", 'piece.yaml:17: room "air": this would give it a new grid'),
        ("height: 2.1", "height: 0.36", "7 cells high, too few to split among 2 ranks; allowed: up to 1"),
    ],
)
def test_a_piece_that_cannot_be_split_says_why_once(piece, old, new, words):
    patch = piece("box")
    patch.write_text(patch.read_text().replace(old, new))
    assert words in refusal(2, patch)


def test_a_room_just_past_a_ranks_memory_is_refused_under_a_cap(tmp_path):
    patch = tmp_path / "hall.yaml"
    patch.write_text("thrum: 1\nmodules:\n  air: {type: room, length: 20, width: 20, height: 13.4, rate: 1}\n")
    assert "allowed: 32768 MB" in refusal(1, patch, under=capped())


def descendants(pid):
    children = [
        int(child) for task in Path(f"/proc/{pid}/task").iterdir() for child in (task / "children").read_text().split()
    ]
    return children + [further for child in children for further in descendants(child)]


def has_draft_in(process, folder):
    opened = map(os.path.realpath, Path(f"/proc/{process.pid}/fd").iterdir())
    return any(path.startswith((f"{folder}/#", f"{folder}/.thrum-")) for path in opened)


def test_a_kill_leaves_the_old_file_and_nothing_else(piece, tmp_path):
    patch, output = piece("box"), tmp_path / "piece.wav"
    render(0, patch)
    before = output.read_bytes()
    with subprocess.Popen(command(0, patch, "--duration=600")) as process:
        wait_until(lambda: has_draft_in(process, tmp_path) and not list(tmp_path.glob(".*")))
        process.kill()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["hall.obj", "piece.wav", "piece.yaml"]
    assert output.read_bytes() == before


def interrupt(ranks, patch, folder, past=4096):
    """Kills the last rank, or the only process, once a checkpoint has come so far. Returns how far that is."""
    manifest, flags = folder / "checkpoint.json", ["--checkpoint", folder, "--checkpoint-every=0.001", "--duration=600"]
    process = subprocess.Popen(command(ranks, patch, *flags), env=MPI, stderr=subprocess.PIPE, text=True)
    try:
        wait_until(lambda: manifest.exists() and json.loads(manifest.read_text())["frame"] >= past)
        workers = descendants(process.pid) if ranks else [process.pid]
        os.kill(workers[-1], signal.SIGKILL)
        assert process.wait(PATIENCE) != 0
        wait_until(lambda: not any(map(is_running, workers)))
        assert not ranks or "signal 9" in process.stderr.read()
    finally:
        end(process)
    return json.loads(manifest.read_text())["frame"]


@pytest.mark.parametrize(
    ("room", "first", "second"), [("box", 0, 0), ("carpeted", 2, 2), ("mesh", 3, 0), ("mesh", 0, 2)]
)
def test_a_render_that_is_killed_twice_resumes_to_the_same_samples(piece, tmp_path, room, first, second):
    patch, folder = piece(room, "loop: 0.12\n"), tmp_path / "kept"
    patch.write_text(patch.read_text().replace("time: 0.13", "time: 0.11").replace("ramp: 0.1", "ramp: 0.05"))
    frame = interrupt(second, patch, folder, interrupt(first, patch, folder) + 2048)
    duration = f"--duration={frame / 48_000 + 0.1}"
    resumed, log = render(second, patch, duration, "--checkpoint", folder, "--block=300")
    assert log == f"resuming from {frame / 48_000:.3f} s\nthe checkpoint in {folder} is kept, for the render of 600 s\n"
    assert peak(resumed[frame:]) > 1e-3
    assert np.array_equal(resumed, render(0, patch, duration)[0])


CHANGING = """thrum: 1
modules:
  sheet: {type: plate, edges: free, length: 0.3, width: 0.2, rate: 2}
  wire: {type: string, pitch: 220}
  bow: {type: bow, target: sheet}
  air: {type: room, rate: 0.125}
connections:
  buzz: {type: rattle, a: wire, b: sheet}
  into: {type: send, a: sheet, b: air}
outputs:
  near: {target: sheet, channel: 1}
  far: {target: air, channel: 2}
score:
  - {time: 0, pluck: wire}
  - {time: 0.01, create: annex, type: room, rate: 0.125, absorption: carpet}
  - {time: 0.01, output: beyond, target: annex, channel: 2}
  - {time: 0.01, strike: annex}
  - {time: 0.02, set: air, length: 3}
  - {time: 0.02, damp: annex, seconds: 0.02}
  - {time: 0.03, set: sheet, length: 0.4, ramp: 0.3}
  - {time: 0.07, strike: annex}
"""


@pytest.mark.parametrize("name", ["changing", "plates", "cymbal", "snare", "snare-3d", "air"])
def test_so_does_one_of_surfaces_and_rooms_of_every_sort(tmp_path, name):
    patch, folder = tmp_path / "piece.yaml", tmp_path / "kept"
    patch.write_text(CHANGING if name == "changing" else (ROOT / f"configs/{name}.yaml").read_text())
    frame = interrupt(0, patch, folder, interrupt(0, patch, folder) + 2048)
    duration = f"--duration={frame / 48_000 + 0.1}"
    resumed, log = render(0, patch, duration, "--checkpoint", folder, "--block=300")
    assert log.startswith("resuming")
    # A snare drum may be between two strokes.
    assert peak(resumed[frame:]) > 1e-5
    assert np.array_equal(resumed, render(0, patch, duration)[0])


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_is_met_with_a_checkpoint_and_a_whole_render_leaves_nothing(piece, tmp_path, stop):
    patch, flags = piece("box"), ["--checkpoint", tmp_path / "kept", "--duration=20"]
    patch.write_text(patch.read_text().replace("damp: air, seconds: 0.05", "damp: '*', seconds: 0.05"))
    with subprocess.Popen(command(0, patch, *flags, "--block=1"), stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: has_draft_in(process, tmp_path))
        # As `timeout` does, to the process and then to its group.
        process.send_signal(stop)
        process.send_signal(stop)
        log = process.stderr.read()
    assert (process.returncode, "checkpoint at " in log) == (1, True)
    resumed, log = render(0, patch, *flags)
    assert log.startswith("resuming")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["hall.obj", "piece.wav", "piece.yaml"]
    assert np.array_equal(resumed, render(0, patch, flags[-1])[0])


def test_a_checkpoint_of_another_piece_or_a_damaged_one_is_refused_and_kept(piece, tmp_path):
    patch, folder = piece(), tmp_path / "kept"
    frame = interrupt(0, patch, folder)
    flags = ["--checkpoint", folder, "--duration", frame / 48_000 + 0.05]
    assert "without --raw" in refusal(0, patch, *flags, "--raw")
    assert "past the end" in refusal(0, patch, *flags[:2], "--duration=0.01")
    for file, change, words in [
        (patch, lambda old: old.replace(b"220", b"221"), "another piece"),
        (tmp_path / "hall.obj", lambda old: old.replace(b"1.9", b"1.7"), "another piece"),
        (folder / "checkpoint.json", lambda old: old[:40], "damaged"),
        (folder / "checkpoint.journal", lambda old: old[:999] + bytes([old[999] ^ 1]) + old[1000:], "damaged"),
        (folder / f"checkpoint.motion-{frame}-0", lambda old: old[:-1] + bytes([old[-1] ^ 1]), "damaged"),
    ]:
        whole = file.read_bytes()
        file.write_bytes(change(whole))
        assert words in refusal(0, patch, *flags)
        file.write_bytes(whole)
    assert render(0, patch, *flags)[1].startswith("resuming")


def test_a_rank_that_cannot_write_stops_the_job_and_leaves_the_last_checkpoint_whole(piece, tmp_path):
    patch, folder = piece("box"), tmp_path / "kept"
    frame = interrupt(2, patch, folder)
    blocked = folder / f"checkpoint.motion-{frame + 1024}-1"
    blocked.unlink(missing_ok=True)
    blocked.mkdir()
    flags = ["--checkpoint", folder, "--duration", frame / 48_000 + 0.1]
    assert f"rank 1 of 2: the checkpoint in {folder}: cannot write" in refusal(
        2, patch, *flags, "--checkpoint-every=1e-9"
    )
    assert np.array_equal(render(2, patch, *flags)[0], render(0, patch, *flags[2:])[0])
