import contextlib
import itertools

import pytest

from processes import Jack, Server, end, environment
from wire import Udp

pytest.register_assert_rewrite("doc_exemptions", "doc_reader", "doc_shown", "installed")

USERS_OF_JACK = {"jack", "long_commands", "midi", "netjack", "outages", "speakers", "threads", "unattended"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Files run side by side, but for those that use JACK: its clients of one name collide, on any two servers."""
    for item in items:
        topic = item.path.stem.removeprefix("test_")
        assert topic in USERS_OF_JACK or "jack" not in item.fixturenames, item.nodeid
        item.add_marker(pytest.mark.xdist_group("jack" if topic in USERS_OF_JACK else topic))
        if topic in USERS_OF_JACK:
            # On a busy machine jackd now and then stalls as a client comes. The summary lists any second try.
            item.add_marker(pytest.mark.flaky(reruns=1))


@pytest.fixture(scope="module")
def jack():
    with Jack() as server:
        yield server


@pytest.fixture
def folder(tmp_path):
    """The servers' `--dir`."""
    path = tmp_path / "folder"
    path.mkdir()
    return path


@pytest.fixture
def serve(tmp_path, folder):
    """Starts servers, and ends them after the test."""
    numbers = itertools.count()

    def check_and_end(server):
        end(server.process)
        assert server.process.stdout.read() == "", "standard output is for the ready line alone"
        assert "panicked" not in server.log()

    with contextlib.ExitStack() as stack:

        def start(*arguments, env=None, under=()):
            server = Server(arguments, folder, tmp_path / f"server{next(numbers)}.log", env or environment(), under)
            stack.callback(check_and_end, server)
            server.wait_until_ready()
            return server

        yield start


@pytest.fixture
def server(serve):
    return serve("--audio", "null")


@pytest.fixture
def client(server):
    with Udp(server.port) as udp:
        yield udp
