"""Every block of code in the manual is taken from its page and run, unless `doc_exemptions` says why not."""

import re

import pytest

from doc_blocks import PAGES, Block, blocks, spans
from doc_exemptions import check_files, check_thrum
from doc_props import furnish, furnish_for_sentences
from doc_reader import Reader


@pytest.fixture
def reader(page, serve, folder, tmp_path, monkeypatch):
    furnish(folder)
    monkeypatch.chdir(folder)
    with Reader(page, tmp_path / "home", serve) as reader:
        yield reader


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)])
def test_the_page_can_be_followed(reader, page):
    for block in blocks(page):
        print(f"{block.place}\n{block.text}")
        reader.follow(block)
    reader.stop()


@pytest.mark.parametrize("page", ["all the sentences"])
def test_the_whole_commands_in_sentences_run(reader):
    """One that lacks its patch is only a name."""
    furnish_for_sentences(reader.folder)
    whole = r"thrum (serve [^-]|describe |completions |(check|render) [^-])[^>]*$"
    for command in dict.fromkeys(span for page in PAGES for span in spans(page) if re.match(whole, span)):
        print(command)
        reader.line(command)
    reader.stop()


def test_the_addresses_in_sentences_are_known(client):
    named = {match[0] for page in PAGES for span in spans(page) if (match := re.match(r"/[a-z]+(?= )", span))}
    assert "unknown address" in client.failure("/nothing")
    for address in named - {"/done", "/fail", "/fault", "/synced"}:
        assert "unknown address" not in str(client.ask(address))


def test_the_commands_flags_and_files_that_sentences_name_exist():
    for page in PAGES:
        for span in spans(page):
            check_files(span)
            if re.match(r"thrum (?!ready)[a-z-][\w-]*( |$)", span):
                check_thrum(span)


@pytest.mark.parametrize("page", ["a new page"])
@pytest.mark.parametrize(
    ("language", "text", "complaint"),
    [
        ("", "make install", "nothing runs"),
        ("lua", "print(1)", "nothing runs"),
        ("", "thrum patches && make install", "one command to a line"),
        ("", "thrum render demo -o demo.wav --loud", "--loud"),
        ("", "/pluck nobody", "/fail"),
        ("yaml", "modules: {s: {type: strung}}", "strung"),
        ("json", '{"news": 1}', "nothing in ANSWERS"),
        ("json", '{"built_in": [], "files": []}', "complete"),
        ("", "piece.yaml:5: module is wrong", "decimal comma"),
        ("", "sudo cp packaging/absent.service /etc", "No such file"),
        ("", "tests/bench/absent.py", "there is no"),
    ],
)
def test_a_block_that_is_wrong_or_that_nothing_runs_fails(reader, language, text, complaint):
    with pytest.raises(AssertionError, match=complaint):
        reader.follow(Block("nowhere", language, text))
