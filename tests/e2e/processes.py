"""The programs that the tests start: Thrum, a dummy JACK server, and JACK's own tools."""

import contextlib
import itertools
import os
import re
import select
import socket
import subprocess
import time
import weakref
from pathlib import Path

from sound import SAMPLERATE, read_wav
from wire import PATIENCE

ROOT = Path(__file__).resolve().parents[2]
THRUM = Path(os.environ.get("THRUM", ROOT / "target/release/thrum")).resolve()
READY = re.compile(r"thrum ready osc=[\d.]+:(\d+) http=[\d.]+:(\d+) audio=(\w+)\n")
LONGEST_WAV_HEADER = 256
# On shared memory and loopback alone, and with no spinning, since there may be more ranks than cores.
MCA = {"pml": "ob1", "btl": "self,vader", "oob_tcp_if_include": "lo", "mpi_yield_when_idle": "1"}
MPI_SETTINGS = {f"OMPI_MCA_{key}": value for key, value in MCA.items()}


def environment(jack_name="thrum-test-absent"):
    """Keeps every program away from any JACK server of the user's, and a busy machine from passing for an overload."""
    private = {"JACK_DEFAULT_SERVER": jack_name, "JACK_NO_START_SERVER": "1", "JACK_NO_AUDIO_RESERVATION": "1"}
    return {**os.environ, **private, "THRUM_BUDGET": "off"}


def run(*command, env=None, timeout=PATIENCE, cwd=None):
    words = [str(word) for word in command]
    return subprocess.run(words, env=env or environment(), capture_output=True, text=True, timeout=timeout, cwd=cwd)


def succeed(*command, **options):
    result = run(*command, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def capped(gibibytes=1, seconds=10):
    """What a command starts with, to limit its memory and its processor time."""
    return ["prlimit", f"--data={gibibytes << 30}", f"--cpu={seconds}"]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def end(process):
    process.terminate()
    try:
        process.wait(PATIENCE)
    finally:
        process.kill()


class Server:
    """`under` is a command that sets the stage, and then becomes the server."""

    def __init__(self, arguments, folder, log_path, env, under=(), program=THRUM):
        self.folder, self.log_path = folder, log_path
        command = [*under, program, "serve", "--port", "0", "--dir", folder, *map(str, arguments)]
        with log_path.open("w") as log:
            self.process = subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=log, text=True)

    def wait_until_ready(self):
        assert select.select([self.process.stdout], [], [], PATIENCE)[0], self.log()
        ready = READY.fullmatch(self.process.stdout.readline())
        assert ready, self.log()
        self.port, self.http_port, self.audio = int(ready[1]), int(ready[2]), ready[3]

    def log(self):
        return self.log_path.read_text()

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))


class Jack:
    """In synchronous mode it waits for slow clients, so a busy machine loses time but no samples.

    It waits for ten times its timeout, which is kept under the five seconds after which Thrum gives it up.
    """

    def __init__(self, name=None, priority=None, samplerate=SAMPLERATE):
        self.samplerate = samplerate
        self.urgency = f"--realtime --realtime-priority {priority}" if priority else "--no-realtime"
        self.name = name or self.claim_name()
        self.env = environment(self.name)

    def claim_name(self):
        """JACK has room for eight names, and one that crashed is only freed by its next use. So few are used."""
        claim = socket.socket(socket.AF_UNIX)
        weakref.finalize(self, claim.close)
        for number in itertools.count():
            with contextlib.suppress(OSError):
                claim.bind(f"\0thrum-test-{number}")
                return f"thrum-test-{number}"

    def __enter__(self):
        driver = f"-d dummy --rate {self.samplerate} --period 256 --playback 16 --capture 2"
        self.launch("jackd", *f"{self.urgency} --sync --timeout 300 {driver}".split(), port="system:playback_16")
        return self

    @contextlib.contextmanager
    def started(self, *command):
        """With a command of the test's own. JACK takes its name from the environment."""
        self.launch(*command, port="system:playback_1")
        try:
            yield self
        finally:
            self.__exit__()

    def launch(self, *command, port):
        self.process = self.start(*command)
        try:
            wait_until(lambda: port in run("jack_lsp", env=self.env).stdout)
        except BaseException:
            end(self.process)
            raise

    def __exit__(self, *_):
        end(self.process)
        # JACK leaves these behind for any client that outlives it.
        for semaphore in Path("/dev/shm").glob(f"jack_sem.*_{self.name}_*"):
            semaphore.unlink()

    def start(self, *command):
        words = [str(word) for word in command]
        return subprocess.Popen(words, env=self.env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def tool(self, *command):
        return succeed(*command, env=self.env)

    def connections(self):
        """Every port, with those that it is connected to."""
        listing = re.findall(r"^(\S.*)\n((?: +.*\n)*)", self.tool("jack_lsp", "--connections"), re.MULTILINE)
        return {port: others.split() for port, others in listing}

    @contextlib.contextmanager
    def recording(self, path, seconds, ports=("thrum:out_1", "thrum:out_2")):
        """Runs `jack_rec` from before the body. Yields a function that waits for the frames."""
        path.unlink(missing_ok=True)
        recorder = self.start("jack_rec", "-f", path, "-d", seconds, "-b", 32, "-B", 1 << 20, *ports)

        def frames():
            assert recorder.wait(PATIENCE) == 0
            return read_wav(path, self.samplerate)

        try:
            # Its file says when it has begun. JACK can turn a client away, or stall it, if another opens meanwhile.
            wait_until(
                lambda: recorder.poll() is not None or (path.exists() and path.stat().st_size > LONGEST_WAV_HEADER)
            )
            yield frames
        finally:
            end(recorder)
