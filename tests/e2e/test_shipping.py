"""Thrum as it is installed: from the archive or the package, and far from the checkout."""

import shutil

import pytest

from doc_blocks import shown
from doc_machine import scratch_machine
from installed import assert_it_serves_and_renders
from processes import ROOT, THRUM, end, run, succeed, wait_until
from web import fetch_json
from wire import Udp

NAMES = sorted(config.stem for config in (ROOT / "configs").glob("*.yaml"))


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    out = tmp_path_factory.mktemp("dist")
    return succeed(ROOT / "packaging/release", "--thrum", THRUM, "--out", out, timeout=600).splitlines()


def test_the_archive(release, tmp_path, folder):
    shutil.copy(release[0], tmp_path)
    succeed("bash", "-c", shown("docs/installing.md", "tar "), cwd=tmp_path)
    [top] = (program.parent for program in tmp_path.glob("thrum-*/thrum"))
    assert sorted(config.stem for config in (top / "configs").iterdir()) == NAMES
    for name in ["clients/supercollider/Thrum/Thrum.quark", "packaging/thrum.service", "docs/osc.md", "LICENSE"]:
        assert (top / name).read_bytes() == (ROOT / name).read_bytes()
    assert "symphonia" in (top / "NOTICES").read_text()
    assert_it_serves_and_renders(top / "thrum", folder)


def test_the_package(release, tmp_path, folder):
    root = tmp_path / "root"
    (root / "var/lib/dpkg").mkdir(parents=True)
    dpkg = ["dpkg", f"--root={root}", f"--log={tmp_path}/log", "--force-not-root,depends,bad-path"]
    succeed(*dpkg, "--install", release[1])
    assert "libc6" in succeed("dpkg-deb", "--field", release[1], "Depends")
    assert all((root / name).is_file() for name in ["lib/systemd/system/thrum.service", "usr/share/thrum/README.md"])
    assert_it_serves_and_renders(root / "usr/bin/thrum", folder)

    complete = "COMP_WORDS=(thrum serve --wat); COMP_CWORD=2; _thrum thrum --wat serve; echo $COMPREPLY"
    script = root / "usr/share/bash-completion/completions/thrum"
    assert succeed("bash", "-c", f'source "$0"; {complete}', script) == "--watch\n"
    succeed(*dpkg, "--purge", "thrum")
    assert not (root / "usr").exists()


def test_the_package_as_the_manual_installs_it(release, folder, monkeypatch):
    shutil.copy(release[1], folder)
    monkeypatch.chdir(folder)
    with scratch_machine() as there:
        succeed(*there, "bash", "-c", shown("docs/installing.md", "sudo apt").removeprefix("sudo "), timeout=300)
        assert succeed(*there, "thrum", "patches", "gong") == (ROOT / "configs/gong.yaml").read_text()
        assert run(*there, "systemctl", "is-enabled", "thrum").stdout == "disabled\n"


def test_patches_are_listed_and_copied_by_name(folder):
    rows = [line.split(maxsplit=1) for line in succeed(THRUM, "patches").splitlines()]
    assert [name for name, _ in rows] == NAMES
    text, copy = (ROOT / "configs/gong.yaml").read_text(), folder / "mine.yaml"
    assert succeed(THRUM, "patches", "gong") == text
    succeed(THRUM, "patches", "gong", "-o", copy)
    assert "--force" in run(THRUM, "patches", "demo", "-o", copy).stderr
    assert copy.read_text() == text
    for words in [["patches", "gonng"], ["check", "gonng"], ["check", "gong.yaml"]]:
        assert 'built in is "gong"' in run(THRUM, *words, cwd=folder).stderr
    succeed(THRUM, "convert", "gong", "-o", folder / "converted.yaml")
    assert "NESS" not in (folder / "converted.yaml").read_text()


def test_a_built_in_patch_has_its_score_watched_and_its_state_kept_from_another(serve, folder):
    score, state = folder / "score.yaml", folder / "state.yaml"
    score.write_text("thrum: 1\nscore: []\n")
    server = serve("chain", score, "--watch", "--state", state, "--audio=null")
    with Udp(server.port) as client:
        client.do("/create", "guest", "mass")
        score.write_text("thrum: 1\nscore: [{time: 0, damp: '*'}]\n")
        wait_until(lambda: "score.yaml was edited" in server.log())
    end(server.process)
    before = state.read_text()
    assert "another piece" in serve("mbira", "--state", state, "--audio=null").log()
    assert (folder / "state.old1.yaml").read_text() == before


def test_a_file_comes_before_a_built_in_patch(server, client, folder):
    assert [patch["name"] for patch in fetch_json(server, "/web/patches")["built_in"]] == NAMES
    assert 'built in is "mbira"' in client.failure("/load", "mbir")
    assert client.ask("/load", "mbira", "m_") == [["/done", "/load"]]
    assert len(client.names()) > 7
    client.do("/clear")
    (folder / "mbira").write_text("thrum: 1\nmodules: {own: {type: mass}}\n")
    assert client.ask("/load", "mbira") == [["/done", "/load"]]
    assert client.names() == ["own"]
    assert "own" in succeed(THRUM, "check", "mbira", cwd=folder)
    assert client.ask("/save", "sitar") == [["/done", "/save"]]
    assert '"sitar" now comes before the built-in' in server.log()
