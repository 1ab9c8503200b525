"""What any installed copy of the program must do."""

import contextlib

from processes import Server, end, environment, succeed
from sound import peak, read_wav
from web import fetch
from wire import Udp


def assert_it_serves_and_renders(program, folder):
    succeed(program, "render", "demo", "--duration=1", "-o", folder / "demo.wav", cwd=folder)
    assert peak(read_wav(folder / "demo.wav")) > 0.01
    with contextlib.ExitStack() as stack:
        server = Server(["demo", "--audio=null"], folder, folder / "log", environment(), program=program)
        stack.callback(end, server.process)
        server.wait_until_ready()
        assert b"<html" in fetch(server, "/", headers={"Accept": "text/html"}).body
        assert len(stack.enter_context(Udp(server.port)).names()) > 5
