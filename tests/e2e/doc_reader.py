"""Follows one page of the manual from top to bottom, in one folder and with one server at a time."""

import contextlib
import functools
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from doc_blocks import message_of, readings
from doc_exemptions import check_files, exemption
from doc_machine import scratch_machine
from doc_props import SCENES, filled_in, modules
from doc_shown import check_error, check_json, check_ready_line
from processes import MPI_SETTINGS, ROOT, THRUM, end, environment, run, succeed, wait_until
from sclang import Sclang, play_through
from sound import peak, read_wav
from wire import Udp

SECONDS = 0.1
# The only commands that reach a shell, so that no page can make a test change the machine or leave it.
RUNNABLE = re.compile(
    r"(source <\(|mpirun -n \d+ )?thrum (?!serve)|oscsend localhost |curl '?localhost:|(pip install|python) clients/"
)
OFFLINE_PIP = {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_NO_BUILD_ISOLATION": "0", "PIP_ROOT_USER_ACTION": "ignore"}
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
# In a server's log: a message or a score line that failed, or a module that was played unheard.
COMPLAINT = re.compile(r"WARN .*(?: from 127|:\d+: |not heard).*")
UNSHARE = ["unshare", "--map-root-user", "--net"]


class Reader(contextlib.ExitStack):
    """It works in the current folder. Examples are changed only to use its own server's ports, and to end soon."""

    def __init__(self, page, home, serve):
        super().__init__()
        self.page, self.home, self.serve, self.folder = page, home, serve, Path.cwd()
        self.running = self.patch = None
        self.watched = []
        (home / "bin").mkdir(parents=True)
        (home / "bin/thrum").symlink_to(THRUM)
        self.env = environment() | OFFLINE_PIP | AS_ROOT | MPI_SETTINGS | {"HOME": str(home), "no_proxy": "*"}
        self.env |= dict.fromkeys(["PIP_TARGET", "PYTHONPATH"], str(home / "site"))
        self.env["PATH"] = f"{home}/bin:{Path(sys.executable).parent}:{self.env['PATH']}:/usr/sbin"

    def follow(self, block):
        languages = {"yaml": self.yaml, "python": self.python, "supercollider": self.supercollider}
        if block.language in languages:
            languages[block.language](block.text)
        elif block.language == "json":
            check_json(block.text, self)
        elif block.text.startswith("$ "):
            command, _, shown = block.text[2:].partition("\n")
            assert json.loads(self.shell(command)) == json.loads(shown)
        elif block.text.startswith("[") and "|" in block.text:
            self.pd(block.text)
        else:
            if block.text.startswith("/") and not block.text.startswith("/create"):
                self.open_shown_patch()
            for line in block.lines():
                self.line(line.strip())

    def line(self, line):
        if row := exemption(line):
            check_files(line)
            if check := row[2]:
                check(line, self)
        elif line.startswith("/"):
            replies = self.client.ask(*message_of(filled_in(line)))
            assert not [reply for reply in replies if reply[0] == "/fail"]
        elif line.startswith("sudo "):
            self.as_root(line)
        elif line.startswith("thrum ready "):
            check_ready_line(line, self)
        elif re.match(r"\w+\.\w+:", line):
            check_error(line, self)
        elif line.startswith("Quarks."):
            self.supercollider(line.replace("/path/to/thrum", str(ROOT)))
        else:
            for command in readings(re.sub(r"^cargo run .*?-- ", "thrum ", line).replace("--port N", "")):
                if command.startswith("thrum serve"):
                    self.start(*shlex.split(re.sub(r"--fade \S+", "--fade 0.01", command), comments=True)[2:])
                else:
                    self.shell(command)

    @functools.cached_property
    def machine(self):
        """No package can be fetched there, so any that a page names must be among those that the tests install."""
        return self.enter_context(scratch_machine())

    def as_root(self, line):
        """With no systemd running, a unit can be enabled and not started."""
        succeed(*self.machine, "bash", "-c", line.removeprefix("sudo ").replace(" --now", ""))
        for unit in re.findall(r"systemctl enable .* ([\w-]+)$", line):
            assert succeed(*self.machine, "systemctl", "is-enabled", unit) == "enabled\n"

    def start(self, *arguments):
        """With no `--audio` it is null. JACK is only ever one that is absent, and `--bind` has a network to itself."""
        self.stop()
        under = []
        if "--bind" in arguments:
            if run(*UNSHARE, "true").returncode != 0:
                pytest.skip("this machine does not allow a private network namespace")
            under = [*UNSHARE, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
        audio = [] if "jack" in arguments else ["--audio=null"]
        self.running = self.serve(*arguments, *audio, env=self.env, under=under)
        self.watched = arguments if "--watch" in arguments else []
        if under:
            self.stop()

    def stop(self):
        if self.running:
            end(self.running.process)
            assert self.running.process.returncode == 0, self.running.log()
            assert not COMPLAINT.findall(self.running.log())
        self.running = None

    @property
    def server(self):
        if not self.running:
            (self.home / "given.yaml").write_text("thrum: 1\n" + (modules(self.page) if self.page in SCENES else ""))
            self.start(self.home / "given.yaml")
        return self.running

    @property
    def client(self):
        return self.enter_context(Udp(self.server.port))

    @functools.cached_property
    def sclang(self):
        """Its home is the folder, so that what it writes is there for the commands that follow."""
        sclang = self.enter_context(Sclang(self.folder))
        sclang.aim(self.server.port)
        sclang.run("t.latency = 0.02")
        return sclang

    def aimed(self, text):
        text = re.sub(r"\bthrum send\b", "thrum send --port 57200", text)
        text = re.sub(r"examples/arpeggio.py", r"\g<0> --port 57200 --bars 1", text)
        return re.sub(r"\b5720([01])\b", lambda port: str(self.server.port + int(port[1])), text)

    def run_quietly(self, *command):
        result = run(*command, env=self.env)
        assert result.returncode == 0, result.stdout + result.stderr
        assert not re.search(r"^(error|warning):(?!.*no live inputs)", result.stderr, re.MULTILINE), result.stderr
        return result.stdout

    def shell(self, command):
        assert RUNNABLE.match(command), f"nothing runs `{command}`: teach Reader to, or give EXEMPT a reason"
        assert not re.search(r"[;&|`]|\$\(", command), "one command to a line, so that each can be vetted"
        if rendering := "thrum render " in command:
            command = re.sub(r" --duration \S+| #.*", "", command) + f" --duration {SECONDS}"
        command = command.replace("thrum gpu", "thrum gpu --quick --device wgpu")
        command = command.replace("mpirun", "mpirun --oversubscribe --bind-to none")
        printed = self.run_quietly("bash", "-c", self.aimed(command))
        if rendering:
            assert peak(read_wav(self.folder / re.search(r" -o (\S+)", command)[1])) > 1e-4
        if command.startswith("oscsend"):
            assert self.client.names()
        return printed

    def yaml(self, text):
        """A whole patch has the name that its first comment gives it. Indented lines go on the end of the last one."""
        if re.search("^speakers:", text, re.MULTILINE):
            (self.folder / "speakers.yaml").write_text(text)
            self.start("--speakers", "speakers.yaml", "--audio", "jack")
        elif text.startswith(" "):
            self.add_to_patch(text)
        else:
            text = "score:\n" + text if text.startswith("-") else text
            if not re.search("^thrum:", text, re.MULTILINE):
                text = "thrum: 1\n" + ("" if "modules:" in text else modules(self.page)) + text
            named = re.match(r"# (\w+\.yaml)\n", text)
            self.patch = self.folder / (named[1] if named else "shown.yaml")
            self.patch.write_text(text)
            self.run_quietly(THRUM, "render", self.patch, "-o", "shown.wav", "--duration", SECONDS)
            if "score:" in text:
                assert peak(read_wav(self.folder / "shown.wav")) > 1e-4

    def open_shown_patch(self):
        """Messages that do not begin by making something play the patch that is shown above them."""
        if self.patch:
            assert self.client.ask("/open", self.patch.name) == [["/done", "/open"]]

    def add_to_patch(self, text):
        assert self.patch.name in self.watched
        listener = self.client
        listener.ask("/notify", 1)
        self.patch.write_text(self.patch.read_text() + text)
        while (news := listener.receive())[1:2] != ["/watch"]:
            pass
        assert news == ["/done", "/watch"]

    def python(self, code):
        """Each block starts on an empty scene. One with no imports is given those of the page's first, and `t`."""
        self.stop()
        opening = "" if "import " in code else 'import time, thrum\nt = thrum.Thrum("127.0.0.1", 57200)\n'
        self.run_quietly(sys.executable, "-c", self.aimed(opening + code))

    def supercollider(self, code):
        play_through(self.sclang, self.server.port, code)

    def pd(self, drawing):
        """Wires the message boxes to the object, and clicks each in turn, with 1 for a slider's value."""
        [box], messages = re.findall(r"\[([^[(]+)\]", drawing), re.findall(r"\[([^[(]+)\(", drawing)
        text = f"#N canvas 0 0 400 300 12;\n#X obj 0 0 {self.aimed(box)};\n#X obj 0 0 r click;\n"
        for number, words in enumerate([*messages, "create finished mass"], start=2):
            escaped = words.replace("$", "\\$")
            text += f"#X msg 0 0 {escaped};\n#X connect 1 0 {number} 0;\n#X connect {number} 0 0 0;\n"
        (self.folder / "shown.pd").write_text(text)
        flags = ["-nogui", "-nosound", "-nomidi", "-noprefs", "-nrt", "-path", ROOT / "clients/pd", "-send", "click 1"]
        self.callback(end, subprocess.Popen(["pd", *flags, "shown.pd"], env=self.env))
        client = self.client
        wait_until(lambda: "finished" in client.names())
        assert len(client.names()) > 1
