"""Sound files written by `sox` and `flac`, and a free mass that tells what force it was given."""

import struct
import subprocess

import numpy as np

from processes import THRUM, run
from sound import SAMPLERATE, read_wav
from wire import PATIENCE

MASS, FORCE = 0.5, 2


def tool(*command, given=None):
    words = [str(word) for word in command]
    return subprocess.run(words, input=given, capture_output=True, check=True, timeout=PATIENCE).stdout


def sox(path, frames, options="", rate=SAMPLERATE):
    """Writes samples, or frames by channels, with no dither. For the path `-` it returns them from a pipe."""
    frames = np.asarray(frames, "<f8").reshape(len(frames), -1)
    source = f"-D -t f64 -L -r {rate} -c {frames.shape[1]} -"
    return tool("sox", *source.split(), *(options or "-b 16").split(), path, given=frames.tobytes())


def as_sox_reads(path, channels):
    return np.frombuffer(tool("sox", path, "-t", "f64", "-L", "-"), "<f8").reshape(-1, channels)


def noise(frames, channels=1):
    """Every depth holds these values exactly. The first is full scale."""
    samples = np.random.default_rng(1).integers(-128, 128, (frames, channels)) / 128
    samples[0] = -1
    return samples


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def patch_text(keys, rest=""):
    return f"""\
thrum: 1
modules:
  m: {{type: mass, mass: {MASS}}}
inputs:
  in: {{target: m, force: {FORCE}, {keys}}}
outputs:
  out: {{target: m}}
{rest}"""


def render(patch, *arguments):
    """The velocity of the mass."""
    output = patch.parent / "rendered.wav"
    result = run(THRUM, "render", patch, *arguments, "-o", output, "--raw", "--lossless")
    assert result.returncode == 0, result.stderr
    return read_wav(output)[:, 0]


def play(path, keys="", seconds=0.25):
    patch = path.parent / "patch.yaml"
    patch.write_text(patch_text(f"file: '{path.name}', {keys}"))
    return render(patch, "--duration", seconds)


def assert_driven_by(velocity, samples, start=0):
    """Newton: the velocity is the integral of force over mass, here at the middle of each sample."""
    force = np.zeros(len(velocity))
    force[start : start + len(samples)] = FORCE * np.ravel(samples)[: len(force) - start]
    expected = (np.cumsum(force) - force / 2) / MASS / SAMPLERATE
    assert np.abs(velocity - expected).max() < 1e-5 * np.abs(expected).max()
