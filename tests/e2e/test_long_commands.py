"""The manual's commands that build or measure, run in the checkout, and changed only to end soon and install aside."""

import os
import re
from pathlib import Path

import pytest

from doc_blocks import PAGES, blocks, readings, spans
from doc_exemptions import LONG, exemption
from installed import assert_it_serves_and_renders
from processes import MPI_SETTINGS, ROOT, THRUM, environment, succeed

pytestmark = pytest.mark.thorough

AN_HOUR = 3600


def commands(pattern):
    lines = [line.strip() for page in PAGES for block in blocks(page) for line in block.lines()]
    lines += [span for page in PAGES for span in spans(page) if span.startswith("cargo figures ")]
    return [line for line in dict.fromkeys(lines) if LONG in (exemption(line) or ()) and re.search(pattern, line)]


BUILDS, INSTALLS, FIGURES = map(commands, ["cargo build", "cargo install .*(server|thrum)$", "cargo figures"])
BENCHMARKS, RELEASES, FUZZING = map(commands, ["tests/bench/", "packaging/release", "fuzz"])


def shell(command, **more):
    return succeed("bash", "-c", command, cwd=ROOT, env=environment() | MPI_SETTINGS | more, timeout=AN_HOUR)


def test_none_is_left_out():
    assert sorted(BUILDS + INSTALLS + FIGURES + BENCHMARKS + RELEASES + FUZZING) == sorted(commands(""))


@pytest.mark.parametrize("command", FIGURES)
def test_the_figures_are_printed(command):
    assert re.search(r"test result: ok\. [1-9]", shell(command))


@pytest.mark.parametrize("command", BENCHMARKS)
def test_a_benchmark_runs(command):
    """With no peer but those on the machine."""
    command = re.sub(r"^THRUM_REFERENCE_DIR=PATH | --rounds \d+| --ness \S+", "", readings(command)[0])
    brief = "--seconds 20" if "soak" in command else "--rounds 2"
    assert re.search(r"\d\.\d", shell(f"{command} {brief} --thrum {THRUM}"))


@pytest.mark.parametrize("command", BUILDS)
def test_a_build(command, folder):
    shell(command)
    assert_it_serves_and_renders(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/thrum", folder)


@pytest.mark.parametrize("command", RELEASES)
def test_a_release(command):
    assert [(ROOT / name).stat().st_size > 0 and Path(name).suffix for name in shell(command).split()] == [
        ".gz",
        ".deb",
    ]


@pytest.mark.parametrize("command", INSTALLS)
def test_an_install(command, tmp_path, folder):
    elsewhere = f"cd {tmp_path} && " if "--git" in command else ""
    shell(elsewhere + command.replace("URL", ROOT.as_uri()), CARGO_INSTALL_ROOT=str(tmp_path))
    assert_it_serves_and_renders(tmp_path / "bin/thrum", folder)


def test_fuzzing(tmp_path):
    install, fuzz = FUZZING
    shell(install, CARGO_INSTALL_ROOT=str(tmp_path))
    assert re.search(r"Done \d+ runs", shell(f"{fuzz} 5 2>&1", PATH=f"{tmp_path}/bin:{os.environ['PATH']}"))
