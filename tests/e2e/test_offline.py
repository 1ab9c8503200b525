"""`thrum render`, `check` and `describe`, and the patches that ship."""

import json
import os
import pty
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from processes import THRUM, run
from sound import cents, lowest_partial, peak, read_wav

ROOT = Path(__file__).resolve().parents[2]
CEILING = 10 ** (-1 / 20)

PATCH = """\
thrum: 1
duration: 1
# Cordes et perle, réglées à l'oreille
modules:
  low: {type: string, pitch: C#3, material: steel}
  bead: {type: mass, mass: 0.002}
connections:
  buzz: {type: rattle, a: low, b: bead, stiffness: 10000000, gap: 0.1}
outputs:
  left: {target: low, x: 0.9}
  swing: {target: low, quantity: displacement, channel: 2}
  still: {target: bead}
score:
  - {time: 0, pluck: low, x: 0.2}
"""


@pytest.fixture
def patch(tmp_path):
    path = tmp_path / "piece.yaml"
    path.write_text(PATCH, encoding="utf-8")
    return path


def render(patch, *options):
    out = patch.with_suffix(".wav")
    result = run(THRUM, "render", patch, *options, "-o", out)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    return read_wav(out).T


def is_cut_short(config):
    """Whole, these take four minutes of a core."""
    dear = ["cymbal", "gong", "plates", "room", "snare-3d", "tamtam", "thunder", "timpani-3d"]
    return config.stem in dear and "THRUM_THOROUGH" not in os.environ


@pytest.fixture(scope="module")
def shipped(request, tmp_path_factory):
    """For each chosen patch, its render and the file. Two at a time on a thread each is quicker than one on two."""
    folder = tmp_path_factory.mktemp("shipped")
    chosen = [item.callspec.params["config"] for item in request.session.items if "shipped" in item.fixturenames]

    def render(config):
        out = folder / f"{config.stem}.wav"
        length = ["--duration=2"] * is_cut_short(config)
        return run(THRUM, "render", config, *length, "--threads=1", "-o", out, timeout=180), out

    with ThreadPoolExecutor(2) as pool:
        return dict(zip(chosen, pool.map(render, chosen), strict=True))


@pytest.mark.parametrize("config", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda path: path.stem)
def test_a_shipped_patch_sounds_on_every_channel_and_stays_off_the_limiter(config, shipped):
    result, out = shipped[config]
    silent_input = 'warning: input "voice": there are no live inputs, so it is silent; it can play a file instead\n'
    assert (result.returncode, result.stderr) == (0, silent_input if config.stem == "reverb" else "")
    sound = read_wav(out).T
    assert peak(sound) < 0.99 * CEILING
    if is_cut_short(config):
        assert peak(sound) > 0.01
        return
    assert all(peak(channel) > 0.1 for channel in sound)
    assert all(peak(channel[-500:]) < 0.01 for channel in sound), "it ends by itself"


def test_a_patch_renders_at_its_pitch_and_length(patch):
    sound = render(patch)
    assert np.shape(sound) == (2, 48000)
    assert abs(cents(lowest_partial(sound[0]), 440 * 2 ** (-20 / 12))) < 1


def test_raw_gives_each_output_in_si_units(patch):
    patch.write_text(PATCH.replace("quantity: displacement", "x: 0.9, quantity: displacement"), encoding="utf-8")
    velocity, displacement, bead = render(patch, "--raw")
    assert np.allclose(np.diff(displacement) * 48000, velocity[1:], atol=1e-3 * peak(velocity))
    assert peak(bead) == 0


def test_the_energy_file_balances(patch, tmp_path):
    render(patch, "--energy", tmp_path / "energy.csv")
    table = np.genfromtxt(tmp_path / "energy.csv", delimiter=",", names=True)
    assert table.dtype.names == ("time", "stored", "lost", "supplied")
    assert table["time"][-1] == 1
    assert table["lost"][-1] > 0.5 * table["supplied"][-1]
    assert peak(table["stored"] + table["lost"] - table["supplied"]) < 1e-10 * peak(table["stored"])


def test_a_score_file_takes_the_place_of_the_patchs(patch, tmp_path):
    score = tmp_path / "score.yaml"
    score.write_text("thrum: 1\nduration: 2\nscore:\n  - {time: 1, note: low, pitch: A3}\n")
    sound = render(patch, score)[0]
    assert (len(sound), peak(sound[:48000])) == (96000, 0)
    assert abs(cents(lowest_partial(sound[48000:]), 220)) < 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_a_patch_saved_another_way_sounds_the_same(patch, encoding):
    clean = render(patch)
    text = PATCH.replace("\n", "\r\n").replace("10000000", "1e7").replace("steel", "Steel").replace("C#3", "c#3")
    patch.write_bytes(text.encode(encoding))
    assert np.array_equal(render(patch), clean)


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("mass: 0.002", "mass: 0,002", ["piece.yaml:6", "decimal comma"]),
        ("  bead:", "\tbead:", ["piece.yaml:6", "tab"]),
        ("  still:", "  bead:", ["piece.yaml:12", "bead"]),
        ("x: 0.2", "ex: 0.2", ["piece.yaml:14", "ex", "allowed"]),
        ("pluck: low", "pluck: lwo", ["piece.yaml:14", "lwo", "low"]),
        ("duration: 1", "duration: 10000000", ["10000000", "allowed"]),
    ],
)
def test_a_mistake_is_named_and_leaves_the_old_output(patch, tmp_path, right, wrong, words):
    patch.write_text(PATCH.replace(right, wrong), encoding="utf-8")
    (tmp_path / "old.wav").write_text("precious")
    result = run(THRUM, "render", patch, "-o", tmp_path / "old.wav")
    assert result.returncode == 1
    assert all(word in result.stderr for word in words), result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["old.wav", "piece.yaml"]
    assert (tmp_path / "old.wav").read_text() == "precious"


def test_render_writes_wav_alone_and_never_over_its_patch(patch):
    assert ".wav" in run(THRUM, "render", patch, "-o", patch.with_suffix(".flac")).stderr
    assert run(THRUM, "render", patch, "-o", patch).returncode == 1
    assert patch.read_text(encoding="utf-8") == PATCH


def test_render_writes_through_a_link_to_nothing_and_never_over_a_read_only_file(patch, tmp_path):
    (tmp_path / "far").mkdir()
    link, real = patch.with_suffix(".wav"), tmp_path / "far/new.wav"
    link.symlink_to("far/new.wav")
    render(patch)
    before = real.read_bytes()
    real.chmod(0o444)
    assert "read-only" in run(THRUM, "render", patch, "--duration=0.1", "-o", link).stderr
    assert (link.is_symlink(), real.read_bytes()) == (True, before)


def test_bad_usage_exits_2(patch):
    assert run(THRUM, "render", patch).returncode == 2
    assert run(THRUM, "render", patch, "-o", "out.wav", "--block", 0).returncode == 2


def test_a_terminal_gets_a_progress_bar(patch, tmp_path):
    ours, theirs = pty.openpty()
    command = [THRUM, "render", patch, "-o", tmp_path / "out.wav"]
    subprocess.run(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True)
    os.set_blocking(ours, False)
    assert b"%" in os.read(ours, 65536)


def test_check_finds_the_yardsticks_grids_at_their_stability_limit():
    report = json.loads(run(THRUM, "check", ROOT / "tests/bench/strings.yaml", "--json").stdout)
    step, kappa2, omega = 1 / 44100, 2e11 * 0.0004**2 / 4 / 7850, 2 * np.pi * 1000
    for index in range(25):
        speed2 = (2 * 0.8 * 65.4064 * 2 ** (index / 12)) ** 2
        sigma1 = np.log(1000) / 20 * 2 * kappa2 / (np.sqrt(speed2**2 + 4 * kappa2 * omega**2) - speed2)
        part = speed2 * step**2 + 4 * sigma1 * step
        spacing = np.sqrt((part + np.sqrt(part**2 + 16 * kappa2 * step**2)) / 2)
        entry = report["objects"][f"s{index}"]
        assert (entry["type"], entry["cells"]) == ("string", int(0.8 / spacing))
        assert entry["bytes"] >= 8 * entry["cells"]


def test_the_reference_page_is_what_describe_prints():
    assert run(THRUM, "describe", "--markdown").stdout == (ROOT / "docs/reference.md").read_text(encoding="utf-8")


def test_describe_gives_a_types_keys_or_the_nearest_type():
    assert "t60_high" in json.dumps(json.loads(run(THRUM, "describe", "string", "--json").stdout))
    result = run(THRUM, "describe", "strnig")
    assert result.returncode == 1
    assert "string" in result.stderr
