"""Sound files in `render` and `check`."""

import json
import os
import struct

import numpy as np
import pytest

from processes import THRUM, run
from recordings import FORCE, MASS, as_sox_reads, assert_driven_by, chunk, noise, patch_text, play, render, sox, tool
from sound import SAMPLERATE

FRAMES = 10_001


def check(path, keys=""):
    patch = path.parent / "patch.yaml"
    patch.write_text(patch_text(f"file: '{path.name}', {keys}"))
    return run(THRUM, "check", patch)


def refusal(path, keys=""):
    result = check(path, keys)
    assert result.returncode == 1
    assert 'patch.yaml:5: input "in"' in result.stderr
    assert f'{path.name}"' in result.stderr
    assert "panicked" not in result.stderr
    return result.stderr


@pytest.mark.parametrize(
    "options",
    [
        *(f"-t {kind} -e signed -b {bits}" for kind in ["wav", "wavpcm", "aiff", "aifc"] for bits in [16, 24, 32]),
        *(f"-t {kind} -b 8" for kind in ["wav", "aiff", "aifc"]),
        *(f"-t {kind} -e float -b {bits}" for kind in ["wav", "aifc"] for bits in [32, 64]),
        *(f"-t flac -b {bits}" for bits in [8, 16, 24]),
        "-t wav -b 16 -B",
    ],
)
def test_every_depth_drives_a_mass_whatever_the_file_is_called(tmp_path, options):
    frames = noise(FRAMES, 2)
    sox(tmp_path / "sound.mp3", frames, options)
    assert_driven_by(play(tmp_path / "sound.mp3"), frames.mean(axis=1))


@pytest.mark.parametrize("encoding", ["a-law", "u-law", "ms-adpcm", "ima-adpcm"])
def test_compressed_wav_is_what_sox_makes_of_it(tmp_path, encoding):
    path = tmp_path / "a.wav"
    sox(path, 0.5 * np.sin(np.outer(np.arange(500), [0.05, 0.02])), f"-e {encoding}")
    heard = as_sox_reads(path, 2)[:500, 1]
    force = np.diff(play(path, "track: 2"))[:499] * SAMPLERATE * MASS / FORCE
    # An ADPCM step is a sum of up to four terms, which one decoder rounds apart and another together.
    error = force - (heard[1:] + heard[:-1]) / 2
    assert np.abs(np.diff(error, prepend=0)).max() < 4 / 2**15


@pytest.mark.parametrize(("name", "channels"), [("a.wav", 3), ("a.wav", 64), ("a.aiff", 40), ("a.flac", 8)])
def test_a_track_is_picked_from_many(tmp_path, name, channels):
    path, frames = tmp_path / name, noise(FRAMES, channels)
    sox(path, frames, "-b 24")
    assert_driven_by(play(path), frames.mean(axis=1))
    assert_driven_by(play(path, f"track: {channels}"), frames[:, -1])
    assert f"allowed: 1 to {channels}" in refusal(path, f"track: {channels + 1}")


@pytest.mark.parametrize(
    ("name", "rate"), [("a.wav", 8000), ("a.aiff", 22_257), ("a.flac", 44_100), ("a.wav", 192_000)]
)
def test_another_rate_keeps_its_time_and_level(tmp_path, name, rate):
    def pulse(rate):
        time = np.arange(rate // 5) / rate
        return 0.9 * np.exp(-(((time - 0.01) / 0.001) ** 2))

    sox(tmp_path / name, pulse(rate), "-b 24", rate)
    assert_driven_by(play(tmp_path / name), pulse(SAMPLERATE))


def test_a_loop_has_no_gap(tmp_path):
    sox(tmp_path / "a.wav", noise(1001))
    assert_driven_by(play(tmp_path / "a.wav", "loop: true"), np.tile(noise(1001), (20, 1)))


@pytest.mark.parametrize("kind", ["wav", "aiff", "flac"])
def test_a_file_from_a_pipe_has_no_length_and_plays_whole(tmp_path, kind):
    (tmp_path / "piped").write_bytes(sox("-", noise(FRAMES), f"-t {kind} -b 16"))
    assert_driven_by(play(tmp_path / "piped"), noise(FRAMES))
    assert "cut short" not in check(tmp_path / "piped").stderr


def test_unusual_wav_headers(tmp_path):
    path = tmp_path / "a.wav"
    sox(path, noise(FRAMES))
    whole = path.read_bytes()
    form, samples, unknown = whole[12:36], whole[44:], b"\xff" * 4
    data, tags = chunk(b"data", samples), chunk(b"LIST", b"INFO" + b"INAM" + unknown)
    sizes = chunk(b"ds64", struct.pack("<QQQI", 0, len(samples), FRAMES, 0))
    for contents in [
        b"RIFF\0\0\0\0WAVE" + form + b"data\0\0\0\0" + samples,
        b"RIFF" + unknown + b"WAVE" + form + b"data" + unknown + samples,
        b"RF64" + unknown + b"WAVE" + sizes + form + b"data" + unknown + samples + tags,
        chunk(b"RIFF", b"WAVE" + chunk(b"bext", b"odd") + form + tags + data + chunk(b"id3 ", b"ID3" * 99)),
        chunk(b"RIFF", b"WAVE" + form + chunk(b"note", b"odd")[:-1] + data),
        chunk(b"RIFF", b"WAVE" + data + form),
    ]:
        path.write_bytes(contents)
        assert_driven_by(play(path), noise(FRAMES))


@pytest.mark.parametrize("bits", [16, 24, 32])
def test_what_flac_encodes_and_decodes(tmp_path, bits):
    source, packed, frames = tmp_path / "a.wav", tmp_path / "a.flac", noise(FRAMES, 2)
    sox(source, frames, f"-e signed -b {bits}")
    stereo = "--no-mid-side" if bits == 32 else "--mid-side"
    tool("flac", "--force", "--best", stereo, "--tag", "TITLE=Übung", source)
    tool("flac", "--decode", "--force-rf64-format", packed, "-o", tmp_path / "a.rf64")
    tool("flac", "--decode", "--force-aiff-format", packed, "-o", tmp_path / "a.aiff")
    tagged = b"ID3\3\0\0\0\0\1\0" + bytes(128) + packed.read_bytes() + b"TAG" + b" " * 125
    (tmp_path / "tagged.flac").write_bytes(tagged)
    for name in ["a.flac", "a.rf64", "a.aiff", "tagged.flac"]:
        assert_driven_by(play(tmp_path / name, "track: 2"), frames[:, 1])


def test_32_bit_joint_stereo_flac_is_refused_with_a_way_out(tmp_path):
    sox(tmp_path / "a.wav", 0.9 * np.sin(np.outer(np.arange(FRAMES), [0.02, 0.0201])), "-e signed -b 32")
    tool("flac", "--force", "--best", tmp_path / "a.wav")
    assert "export it with 24 bits" in refusal(tmp_path / "a.flac")


def test_little_endian_aifc(tmp_path):
    path = tmp_path / "a.aifc"
    sox(path, noise(FRAMES))
    header = path.read_bytes()[: -2 * FRAMES]
    path.write_bytes(header.replace(b"NONE", b"sowt") + (noise(FRAMES) * 2**15).astype("<i2").tobytes())
    assert_driven_by(play(path), noise(FRAMES))


@pytest.mark.parametrize(("name", "whole_frames"), [("a.wav", FRAMES - 51), ("a.aiff", FRAMES - 51), ("a.flac", 8192)])
def test_a_truncated_file_plays_what_is_there_with_a_warning(tmp_path, name, whole_frames):
    path = tmp_path / name
    sox(path, noise(FRAMES))
    path.write_bytes(path.read_bytes()[:-101])
    assert_driven_by(play(path), noise(FRAMES)[:whole_frames])
    assert f'{name}" is cut short' in check(path).stderr


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    sox(tmp_path / "voice.wav", noise(10))
    assert 'does not exist (did you mean "voice.wav"?)' in refusal(tmp_path / "Voice.WAV")
    os.mkfifo(tmp_path / "pipe.wav")
    assert "not an ordinary file" in refusal(tmp_path / "pipe.wav")


def test_a_broken_file_says_what_to_change(tmp_path):
    path = tmp_path / "broken"
    made = {}
    for options in ["-t wav -b 16", "-t wav -e float -b 32", "-t flac -b 16", "-t ogg", "-t wav -e gsm-full-rate"]:
        sox(path, noise(FRAMES), options)
        made[options] = path.read_bytes()
    wav, floats, flac, ogg, gsm = made.values()
    for contents, expected in [
        (b"", "is empty"),
        (wav[:40] + bytes(4), "is empty"),
        (wav[:40] + bytes(4) + chunk(b"LIST", b"INFO"), "is empty"),
        (wav[:30], "export it again"),
        (wav[:22] + bytes(2) + wav[24:], "no channels"),
        (wav[:24] + bytes(4) + wav[28:], "sample rate of 0 Hz"),
        (wav[:24] + struct.pack("<I", 1) + wav[28:], "too long; allowed, for 1 channel(s) at this sample rate: 5592 s"),
        (floats[:-4] + struct.pack("<f", np.nan), "not finite, or is absurdly large, at 0.208 s in track 1"),
        (flac[:1000] + bytes(50) + flac[1050:], "is damaged"),
        (ogg, "is an Ogg file; convert it to WAV, AIFF or FLAC"),
        (b"\xff\xfb\x90\x00" + bytes(500), "is an MP3 file; convert it to WAV, AIFF or FLAC"),
        (gsm, "export it as PCM or float"),
        (b"not a sound", "allowed: WAV, AIFF or FLAC"),
    ]:
        path.write_bytes(contents)
        assert expected in refusal(path)
    path.write_bytes(wav[:40] + b"\xff" * 4)
    os.truncate(path, 1 << 30)
    assert "is too long" in refusal(path)


def test_paths_start_from_the_file_that_names_them_and_a_render_outlasts_its_sounds(tmp_path):
    patch, score = tmp_path / "patches/p.yaml", tmp_path / "scores/s.yaml"
    patch.parent.mkdir()
    score.parent.mkdir()
    sox(tmp_path / "a.wav", noise(SAMPLERATE // 2))
    sox(score.parent / "808", -noise(SAMPLERATE) / 2, "-t wav -b 16")
    patch.write_text(patch_text("file: ../a.wav"))
    score.write_text(
        "thrum: 1\nscore:\n"
        "  - {time: 1, input: late, target: m, force: 2, file: 808}\n"
        "  - {time: 1.5, set: late, force: 2}\n"
    )
    assert len(render(patch)) == 4.5 * SAMPLERATE
    velocity = render(patch, score)
    assert len(velocity) == 6 * SAMPLERATE
    half = SAMPLERATE // 2
    assert_driven_by(velocity, np.concatenate([noise(half), np.zeros((half, 1)), -noise(SAMPLERATE) / 2]))
    assert json.loads(run(THRUM, "check", patch, score, "--json").stdout)["duration"] == 6

    (score.parent / "808").unlink()
    assert "s.yaml:3" in run(THRUM, "check", patch, score).stderr


def test_a_render_does_not_write_over_its_sound(tmp_path):
    sox(tmp_path / "a.wav", noise(10))
    (tmp_path / "p.yaml").write_text(patch_text("file: a.wav"))
    before = (tmp_path / "a.wav").read_bytes()
    assert "is being read" in run(THRUM, "render", tmp_path / "p.yaml", "-o", tmp_path / "a.wav").stderr
    assert (tmp_path / "a.wav").read_bytes() == before
