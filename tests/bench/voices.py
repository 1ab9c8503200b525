"""The instruments with voices, each beside its like in the Synthesis ToolKit if that is installed."""

import statistics
import subprocess
from pathlib import Path

from timing import HERE, Bench, Job, Row

VOICES = 256
# For each: its keys, STK's class, and the seconds to play. STK's mesh of 12 by 12 scatters at 11 by 11 junctions.
MODELS = {
    "karplus": ("t60: 8", "Plucked", 8),
    "electric": ("feedback: 0.2, wah: 0.5, chorus: 0.5", None, 8),
    "clarinet": ("vibrato: 0.005", "Clarinet", 4),
    "sax": ("vibrato: 0.005", "Saxofony", 4),
    "flute": ("vibrato: 0.005", "Flute", 4),
    "fiddle": ("vibrato: 0.005", "Bowed", 4),
    "modal": ("modes: marimba, ring: 8", "ModalBar", 8),
    "mesh": ("columns: 11, rows: 11, t60: 8", "Mesh2D", 1),
}


def write_patch(path: Path, kind: str, keys: str, seconds: int) -> Path:
    """Every voice has a note of its own in two octaves, which is played again each second."""
    pitches = [200 * 2 ** (2 * voice / VOICES) for voice in range(VOICES)]
    notes = (
        f"  - {{time: {time}, note: s, pitch: {pitch}, amp: 0.05}}\n" for time in range(seconds) for pitch in pitches
    )
    path.write_text(f"thrum: 1\nmodules:\n  s: {{type: {kind}, voices: {VOICES}, {keys}}}\nscore:\n{''.join(notes)}")
    return path


def build_peer(folder: Path) -> Path | None:
    command: list[str | Path] = ["c++", "-O3", "-march=native", HERE / "stk.cpp", "-o", folder / "stk", "-lstk"]
    return folder / "stk" if subprocess.run(command, capture_output=True, check=False).returncode == 0 else None


def playing(peer: Path, model: str, seconds: int) -> Job:
    return Job(lambda: float(subprocess.check_output([peer, model, str(VOICES), str(seconds)])))


def for_each_core(job: Job) -> str:
    return f"{VOICES / statistics.median(job.costs):.0f} voices"


def voices(bench: Bench) -> list[Row]:
    peer = build_peer(bench.folder)
    rows = [] if peer else [("STK", "skipped", "it needs libjack-jackd2-dev, libstk-dev and stk", "")]
    for kind, (keys, model, seconds) in MODELS.items():
        own = bench.rendering(write_patch(bench.folder / f"{kind}.yaml", kind, keys, seconds), seconds)
        others = [playing(peer, model, seconds)] if peer and model else []
        bench.run([own, *others])
        versus = [(f"{other.over(own)} STK's {for_each_core(other)}", "2x or more") for other in others]
        rows.append((f"{kind}, on one core", for_each_core(own), *(versus or [("", "")])[0]))
    return rows
