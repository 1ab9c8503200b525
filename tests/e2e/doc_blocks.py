"""The code that the manual shows, as a Markdown parser finds it."""

import re
import shlex
from dataclasses import dataclass

from markdown_it import MarkdownIt

from processes import ROOT

PAGES = ["README.md", "clients/README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]
# What stands for each capitalised word of a synopsis. The files are among the props.
PLACEHOLDERS = {
    "PATCH": "piece.yaml",
    "SCORE": "score.yaml",
    "RECORDING": "note.wav",
    "NAME": "gong",
    "TYPE": "string",
    "SHELL": "bash",
    "ADDRESS": "/status",
    "HOST": "127.0.0.1",
    "N": "1",
    "D": "cpu",
    "OPTIONS": "",
    "ARG...": "",
}


@dataclass
class Block:
    place: str
    language: str
    text: str

    def lines(self):
        """Those that say something, with any that a backslash continues joined up."""
        return [line for line in self.text.replace("\\\n", " ").splitlines() if line.strip()[:1] not in ("", "#")]


def tokens(page):
    return MarkdownIt().enable("table").parse((ROOT / page).read_text(encoding="utf-8"))


def blocks(page):
    found = [token for token in tokens(page) if token.type in ("fence", "code_block")]
    return [Block(f"{page}:{token.map[0] + 1}", token.info.strip(), token.content) for token in found]


def spans(page):
    """The code within sentences and tables."""
    return [child.content for token in tokens(page) for child in token.children or [] if child.type == "code_inline"]


def readings(command):
    """The commands that a synopsis stands for: with none of its options, and with them all."""
    shortest = command
    while "[" in shortest:
        shortest, count = re.subn(r" *\[[^][]*\]", "", shortest)
        assert count, f"a bracket is left open in {command}"
    longest = re.sub(r"(?<=\w)(\|\w+)+(?=\])|[][]", "", command)
    return [
        " ".join(PLACEHOLDERS.get(word, word) for word in one.split()) for one in dict.fromkeys([shortest, longest])
    ]


def message_of(line):
    """An OSC message as the manual writes it, which is as `thrum send` takes it."""
    return [float(word) if re.fullmatch(r"-?\d[\d.e-]*", word) else word for word in shlex.split(line)]


def shown(page, start):
    """The one command on a page that starts so."""
    [line] = [line.strip() for block in blocks(page) for line in block.lines() if line.strip().startswith(start)]
    return line
