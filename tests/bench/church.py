"""The church in the reference folder as a patch, on the grid that PFFDTD ran it on."""

import os
import re
from pathlib import Path

STEPS_PER_SECOND = 7282
SAMPLERATE = 8 * STEPS_PER_SECOND
# The sides of its faces that absorb in that run.
SIDES = {"sides": "back", "sides.Glass": "both", "sides.PlushChair": "front", "sides.AcousticPanel": "front"}


def find() -> Path | None:
    reference = os.environ.get("THRUM_REFERENCE_DIR")
    return Path(reference).resolve() / "church" if reference else None


def reverberation_times(church: Path) -> dict[int, float]:
    """PFFDTD's T20, by octave band."""
    found = re.findall(r"([\d.]+) s at (\d+) Hz", (church / "README.md").read_text())
    return {int(band): float(seconds) for seconds, band in found}


def write_patch(church: Path, folder: Path) -> Path:
    """It has a clap at the source, and an output at each receiver."""
    notes, mesh = (church / "README.md").read_text(), (church / "church.obj").read_text()
    corners = [[float(part) for part in line.split()[1:4]] for line in mesh.splitlines() if line.startswith("v ")]
    bounds = [(min(axis), max(axis)) for axis in zip(*corners, strict=True)]

    def place(point: tuple[str, ...]) -> str:
        shares = [(float(part) - low) / (high - low) for part, (low, high) in zip(point, bounds, strict=True)]
        return "x: {}, y: {}, z: {}".format(*shares)

    source, *receivers = map(place, re.findall(r"\(([\d.]+), ([\d.]+), ([\d.]+)\)", notes))
    keys = {"type": "room", "mesh": "church.obj", "rate": "0.125", "air_loss": "false"} | SIDES
    for names, bands in re.findall(r"^\| ([A-Za-z, ]+) \| (0[\d.| ]+) \|$", notes, re.MULTILINE):
        keys |= {f"absorption.{name}": f"[{bands.replace(' |', ',')}]" for name in names.split(", ")}
    lines = ["thrum: 1", f"samplerate: {SAMPLERATE}", "duration: 1.5", "modules:", "  church:"]
    lines += [f"    {key}: {value}" for key, value in keys.items()]
    lines += ["outputs:", *(f"  r{index}: {{target: church, {point}}}" for index, point in enumerate(receivers))]
    lines += ["score:", f"  - {{time: 0, strike: church, {source}}}"]
    (folder / "church.obj").write_text(mesh)
    (folder / "church.yaml").write_text("\n".join(lines) + "\n")
    return folder / "church.yaml"
