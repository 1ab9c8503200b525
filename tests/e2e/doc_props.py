"""What the manual's examples take a reader to have already: files in the folder, and objects in the scene."""

import itertools
import re
import shutil

import numpy as np

from processes import ROOT
from recordings import sox
from sound import SAMPLERATE

PIECE = "thrum: 1\nmodules: {low: {type: string}}\nscore: [{time: 0, pluck: low}]\n"
CORNERS = "".join(f"v {x} {y} {z}\n" for x, y, z in itertools.product((0, 1500), (0, 1200), (0, 1800)))
WALLS = "f 1 2 4 3\nf 5 7 8 6\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n"
FILES = {
    "piece.yaml": PIECE,
    "score.yaml": "thrum: 1\nscore: [{time: 0, strike: low}]\n",
    "hall.yaml": "thrum: 1\nmodules: {hall: {type: room, length: 2, width: 2, height: 2, rate: 0.125}}\n"
    "score: [{time: 0, strike: hall}]\n",
    "hall.obj": f"{CORNERS}usemtl Walls\n{WALLS}usemtl Pews\nf 1 5 6 2\n",
    "instrument.m": "SR = 48000;\nstring_def = [0.65 2e11 20 2e-4 7850 12 6];\noutput_def = [1 0.9];\n",
    "score.m": "Tf = 1;\nexc = [1 0 0.8 0.001 1];\n",
}

# The modules that a page plays without making them.
SCENES = {
    "docs/gestures.md": {"drum": "membrane", "chime1": "bar", "chime2": "bar", "roof": "plate"},
    "docs/midi.md": dict.fromkeys(["s1", "s2", "s3", "s4"], "string")
    | dict.fromkeys(["kick", "snare", "gong", "plate"], "plate"),
    "docs/oscquery.md": {"low": "string, pitch: 65"},
    "docs/playing.md": {"guitar": "string", "plate": "plate"},
}

# The reference has a form for each type and verb. Each object is named after its type, and has the keys that it needs.
NEEDS = {
    "bow|hammer|finger|frets|input|output|midi": "target string",
    "lips|reed": "target tube",
    "snares": "target membrane",
    "spring|rattle|contact|rigid": "a bar",
    "cavity": "a membrane",
    "send": "a bar b plate",
    "embed": "a plate b room",
    "note": "pitch 220",
}

# For each error that is shown, by how it starts: the files that `thrum check` is given, and what is in them.
MISTAKES = {
    "piece.yaml:5: module": {
        "piece.yaml": "thrum: 1\nmodules:\n  bead:\n    type: mass\n    mass: 0,002\n",
    },
    "piece.yaml:5: input": {
        "piece.yaml": "thrum: 1\nmodules:\n  wire: {type: string}\ninputs:\n  voice: {target: wire, file: voice.ogg}\n"
    },
    "score.txt:2:": {
        "instrument.txt": "plate gong steel 0.002 0 0.4 0.3 4 2 2\noutput gong 0.3 0.6 0\n",
        "score.txt": "duration 1\nstrike 0 gogn 0.4 0.4 0.002 4000\n",
    },
    "tune.osc:": {"tune.osc": r"[0, [\create, \s, \string]], [1, [\pluck, \t]]"},
}


def furnish(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)
    for name in ("clients", "configs", "packaging"):
        (folder / name).symlink_to(ROOT / name)
    (folder / "voice.ogg").write_bytes(b"OggS" + bytes(60))
    (folder / "sounds").mkdir()
    time = np.arange(SAMPLERATE // 2) / SAMPLERATE
    note = sum(0.3 / n * np.exp(-(5 + n) * time) * np.sin(2 * np.pi * 220 * n * time) for n in range(1, 6))
    for name in ("note.wav", "sounds/voice.flac"):
        sox(folder / name, note)


def furnish_for_sentences(folder):
    shutil.copytree(ROOT / "packaging/netjack", folder, dirs_exist_ok=True)
    shutil.copy(ROOT / "tests/formats/1/score.osc", folder / "tune.osc")
    (folder / "patch.yaml").write_text(PIECE.replace("low", "alone"))


def modules(page):
    return "modules:\n" + "".join(f"  {name}: {{type: {keys}}}\n" for name, keys in SCENES[page].items())


def filled_in(line):
    """A form of the reference, as a message. Any other line is left as it is."""
    if not (form := re.fullmatch(r"/(\w+) NAME (\w+ )?\[KEY VALUE\]\.\.\.", line)):
        return line
    verb, kind = form[1], form[2] or ""
    subject = kind.strip() or verb
    name = subject if kind or verb in ("input", "output", "midi") else "string"
    keys = next((keys for subjects, keys in NEEDS.items() if subject in subjects.split("|")), "")
    return f"/{verb} {name} {kind}{keys}"
