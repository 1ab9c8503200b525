"""Each stated limit of a file or a flag, one step past it. The program has a cap on its memory and processor time."""

import re
import struct

import pytest

from processes import THRUM, capped, run

MASS = "modules: {m: {type: mass}}\n"


def many(line, count):
    return "".join(line.replace("#", str(n)) for n in range(count))


def numbers(count):
    return f"[{'1,' * count}]"


def module(keys):
    return f"modules: {{m: {{{keys}}}}}\n"


def section(last):
    """With a last list of 9,699 numbers, it holds a million values."""
    lists = [10_000] * 99 + [last]
    return "modules:\n" + "".join(
        f"  m{n}: {{type: modal, modes: {numbers(count)}}}\n" for n, count in enumerate(lists)
    )


def aliases(last):
    """Likewise for 10,392."""
    line = "- &a {{time: 0, set: m, k: {}}}\n".format
    return MASS + "score:\n" + line(numbers(9992)) + "- *a\n" * 98 + line(numbers(last))


def long_line(last):
    """With a last number of 8,119 digits, it is as long as may be read ahead."""
    return MASS + f"score:\n- {{time: 0, set: m, {many('k#: ' + numbers(8000) + ',', 65)} z: 0.{'1' * last}}}\n"


# Where the count is not plain to see, the last that passes is tried too.
EDGES = {
    "one section; allowed: up to 1000000": (section, 9699),
    "repeat too many values": (aliases, 10_392),
    "up to 1048576 characters": (long_line, 8119),
}
PATCHES = {
    "up to 32 MiB": lambda: "#" * ((32 << 20) - len("thrum: 1\n") + 1),
    "up to 100000": lambda: "modules:\n" + many("  m#: {type: mass}\n", 100_001),
    "up to 500000 lines": lambda: MASS + "score:\n" + "- {time: 0, damp: m}\n" * 500_001,
    "keys; allowed: up to 256": lambda: module("type: mass" + many(", k#: 1", 257)),
    "dotted keys; allowed: up to 200": lambda: module("type: room" + many(", absorption.s#: 0.1", 201)),
    "up to 192 bytes": lambda: module(f"type: room, absorption.{'x' * 193}: 0.1"),
    "up to 16384 numbers": lambda: module(f"type: tube, bore: {numbers(16_385)}"),
    "up to 16 levels": lambda: f"modules: {'[' * 16}{']' * 16}",
    "at most 64 characters": lambda: MASS.replace("{m:", f"{{{'m' * 65}:"),
    "up to 1024 bytes": lambda: MASS + f"inputs: {{i: {{target: m, file: {'x' * 1025}}}}}",
    "10000 a second": lambda: MASS + "loop: 0.1\nscore:\n" + "- {time: 0, damp: m}\n" * 1001,
    "1 to 128": lambda: "channels: 129",
    "at most 20000 objects": lambda: "modules:\n" + many("  m#: {type: mass}\n", 20_001),
    "needs 4103 MB of memory; allowed: 4096": lambda: module("type: room, length: 10.13, width: 8, height: 8, rate: 1"),
    "at most 1000 connections": lambda: MASS + "connections:\n" + many("  c#: {type: spring, a: m}\n", 1001),
    "the 20000 cells": lambda: module(
        "type: string, pitch: 1.199, length: 900, radius: 1e-5, t60_high: 1000, t60: 1000"
    ),
    "4004000 cells, and 4000000 are allowed": lambda: module(
        "type: membrane, pitch: 11.993, length: 20, width: 20, t60_high: 1000, t60: 1000"
    ),
    "up to 100 times": lambda: module("type: membrane, length: 1.01, width: 0.01"),
    "up to 8 times": lambda: module("type: plate, nonlinear: true, length: 0.81, width: 0.1"),
    "valves; allowed: up to 16": lambda: module(f"type: tube, valves: [{many('0.#1, 0.001, 0.1, ', 17)}]"),
    "frets; allowed: up to 128": lambda: (
        f"modules: {{s: {{type: string}}, f: {{type: frets, target: s, places: {[n / 200 for n in range(1, 130)]}}}}}"
    ),
    "gestures at once": lambda: MASS + "score:\n" + "- {time: 0, gesture: m}\n" * 65,
    "0 to 1000": lambda: MASS + "score: [{time: 0, gesture: m, density: 1001}]",
    "86400": lambda: MASS + "score: [{time: 0, gesture: m, seconds: 86401}]",
    "44739 s": lambda: "channels: 128\nduration: 44740\n",
    "100000000": lambda: "duration: 100000001\n",
    "up to 147.9 m": lambda: module("type: tube, bore: [0, 0.01, 148, 0.01]"),
    "1 to 512 modes": lambda: module(f"type: modal, modes: [{many('1#, 1, 1, ', 513)}]"),
    "up to 2.5 1/m": lambda: module("type: plate, radius: 0.2, curvature: 2.51"),
    "1 to 64": lambda: "modules: {m: {type: membrane}, s: {type: snares, target: m, count: 65}}",
}


def wav_header(frames, samplerate=48_000):
    return struct.pack(
        "<4sI8sIHHIIHH4sI", b"RIFF", 36 + frames, b"WAVEfmt ", 16, 1, 1, samplerate, samplerate, 1, 8, b"data", frames
    )


TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
# Each has its name, its start, and any length that it is then stretched to.
FILES = {
    "5592 s": ("a.wav", lambda: wav_header((1 << 28) + 1), 45 + (1 << 28)),
    "1000000": ("a.wav", lambda: wav_header(100, 1_000_001), 144),
    "up to 128 MiB": ("a.obj", TRIANGLE.encode, (128 << 20) + 1),
    "up to 4000000": ("a.obj", lambda: (TRIANGLE + "f 1 2 3\n" * 4_000_001).encode(), None),
    "up to 4096": ("a.obj", lambda: (TRIANGLE + "f" + " 1" * 4097).encode(), None),
    "up to 65536": ("a.obj", lambda: (TRIANGLE + many("usemtl m#\nf 1 2 3\n", 65_537)).encode(), None),
    "millimetres": ("a.obj", lambda: b"v 0 0 0\nv 200.1 0 0\nv 0 1 1\nf 1 2 3\n", None),
}


def refusal(folder, text, cap):
    (folder / "piece.yaml").write_text("thrum: 1\n" + text)
    result = run(*cap, THRUM, "render", folder / "piece.yaml", "--device=cpu", "-o", folder / "out.wav", timeout=300)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1), result.stderr
    assert not list(folder.glob("out*"))
    return result.stderr


def assert_refused(folder, text, words):
    assert words in refusal(folder, text, capped())


@pytest.mark.parametrize("words", EDGES)
def test_what_is_read_of_a_patch(words, folder):
    make, most = EDGES[words]
    assert words not in refusal(folder, make(most), capped())
    assert_refused(folder, make(most + 1), words)


@pytest.mark.parametrize("words", PATCHES)
def test_a_patch(words, folder):
    assert_refused(folder, PATCHES[words](), words)


@pytest.mark.parametrize("words", FILES)
def test_a_sound_or_a_mesh(words, folder):
    name, start, length = FILES[words]
    with (folder / name).open("wb") as file:
        file.write(start())
        file.truncate(length)
    sound, mesh = MASS + "inputs: {i: {target: m, file: a.wav}}", module("type: room, mesh: a.obj")
    assert_refused(folder, sound if name == "a.wav" else mesh, words)


def test_faces_that_lie_on_one_another(folder):
    def cells(faces):
        (folder / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 1\n" + "f 1 2 3\n" * faces)
        error = refusal(folder, module("type: room, rate: 0.5, mesh: a.obj"), capped())
        return map(int, re.search(r"cover (\d+) cells; allowed on this grid: (\d+)", error).groups())

    covered, most = cells(1_000_000)
    covered, _ = cells(most * 1_000_000 // covered + 1)
    assert most < covered < 1.001 * most


@pytest.mark.thorough
def test_all_the_sounds(folder):
    for number, frames in enumerate([1 << 28] * 4 + [1]):
        with (folder / f"{number}.wav").open("wb") as file:
            file.write(wav_header(frames))
            file.truncate(44 + frames)
    text = MASS + "score:\n" + many("- {time: 0, input: i, target: m, file: #.wav}\n", 5)
    assert '4.wav", sounds would take 4096 MB; allowed: 4096 MB' in refusal(folder, text, capped(8, 60))


@pytest.mark.thorough
def test_all_the_meshes(folder):
    """A triangle takes 40 bytes."""
    corners = "v 0 0 0\nv 1 0 0\nv 0 1 1\nv 0.001 0 0\nv 0 0.001 0\n"
    for number, triangles in enumerate([4_000_000] * 6 + [(1 << 30) // 40 - 24_000_000, 1]):
        (folder / f"{number}.obj").write_text(corners + "f 1 2 3\n" + "f 1 4 5\n" * (triangles - 1))
    text = "score:\n" + many("- {time: 0, create: r, type: room, rate: 0.125, mesh: #.obj}\n", 8)
    assert '7.obj", meshes would take 1024 MB; allowed: 1024 MB' in refusal(folder, text, capped(4, 120))


@pytest.mark.parametrize("flag", ["--channels=129", "--inputs=129", "--threads=65", "--budget=1.01", "--fade=61"])
def test_a_flag(flag):
    result = run(*capped(), THRUM, "serve", "--port=0", "--audio=null", flag)
    assert result.returncode == 2
    assert flag.partition("=")[0] in result.stderr


@pytest.mark.parametrize("score", [None, "create: vast, type: room", "set: small"])
def test_a_room_that_the_system_has_no_memory_for(folder, score):
    size, small = "length: 8, width: 8, height: 6, rate: 1", "modules: {small: {type: room, rate: 0.125}}\n"
    text = f"{small}score: [{{time: 0.001, {score}, {size}}}]" if score else module(f"type: room, {size}")
    assert_refused(folder, text, "the system will not give")
