"""The examples that a page's reader does not run, why, and what it checks in their place."""

import functools
import re
import sys

from doc_blocks import message_of
from processes import ROOT, THRUM, succeed


@functools.cache
def usage(*command):
    return succeed(*command, "--help")


def check_flags(text, *command):
    for flag in re.findall(r"(?<![\w-])--?[a-z][\w-]*", text):
        assert re.search(rf"(?<![\w-]){flag}(?![\w-])", usage(*command)), f"{flag} is no flag of {command}"


def check_thrum(command, _=None):
    check_flags(command, THRUM, *re.findall(r"^thrum ([a-z]\w*)", command))


def check_files(command, _=None):
    for path in re.findall(r"(?<![\w/])(?:clients|configs|docs|fuzz|packaging|tests)/[\w./*-]+", command):
        assert list(ROOT.glob(path)), f"there is no {path}"


def check_cargo(command, _):
    manifests = "".join(path.read_text() for path in ROOT.glob("*/Cargo.toml"))
    for features in re.findall(r"--features (\S+)", command):
        assert all(f"\n{feature} = [" in manifests for feature in features.split(","))


def check_script(command, _):
    script, flags = re.search(r"((?:tests|packaging)/\S+)(.*)", command).groups()
    check_flags(flags, sys.executable, ROOT / script)
    for part in re.findall(r"--only (\w+)", flags):
        assert re.search(rf"[{{,]{part}[,}}]", usage(sys.executable, ROOT / script))


def check_suite(command, _):
    for topic in re.findall(r" -k (\w+)", command):
        assert (ROOT / f"tests/e2e/test_{topic}.py").is_file()


def check_fuzz(command, _):
    assert (ROOT / f"fuzz/targets/{command.split()[1]}.rs").is_file()


def check_max(box, _):
    assert f'"text": "{box.strip("[]")}"' in (ROOT / "clients/max/help/thrum.maxhelp").read_text()


def check_tidal(line, reader):
    if told := re.fullmatch(r'tell "(.+)"', line):
        reader.client.do(*message_of(told[1]))
    boot = (ROOT / "clients/tidal/BootTidal.hs").read_text()
    for function in set(re.findall(r"(?:^|[#$] )(\w+)", line)) - {"d1", "note"}:
        assert re.search(rf"^{function} .*=", boot, re.MULTILINE), f"the boot file has no {function}"


# What a line looks like, why a page's reader does not run it, and what checks it beside `check_files`.
LONG = "it takes minutes, so test_long_commands.py runs it"
EXEMPT = [
    (r"(\w+=\S+ )*cargo (build|install|figures)\b", LONG, check_cargo),
    (r"(\S+ )?(tests/bench/\w+\.py|packaging/release)\b", LONG, check_script),
    (r"fuzz/run ", LONG, check_fuzz),
    (r"(tar -xf |sudo apt install \./)thrum", "it needs a release, so test_shipping.py runs it", None),
    (r"(\w+=\S+ )*tests/run\b", "it is this suite", check_suite),
    (r"\[thrum [\d. ]+\]$", "Max does not run on Linux", check_max),
    (r'(d\d \$|tell ")', "Debian has no Tidal as new as the boot file needs", check_tidal),
    (r"(?=.* [=→] ).*[^\x00-\x7f]", "it is an equation or a diagram", None),
]


def exemption(line):
    return next((row for row in EXEMPT if re.match(row[0], line)), None)
