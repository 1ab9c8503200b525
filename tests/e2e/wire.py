"""OSC clients for the tests, on python-osc's encoder and decoder."""

import itertools
import socket
import struct

from pythonosc import slip
from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

# Only a broken server makes a test wait this long.
PATIENCE = 30


def message(address, *arguments):
    builder = OscMessageBuilder(address)
    for argument in arguments:
        builder.add_arg(argument)
    return builder.build()


def bundle(when, *contents):
    builder = OscBundleBuilder(when)
    for content in contents:
        builder.add_content(content)
    return builder.build()


def pairs(arguments):
    return dict(zip(arguments[::2], arguments[1::2], strict=True))


def keyed(arguments):
    """As `pairs`, but a key may be followed by a list of numbers, which goes on where the key is repeated."""
    values, words = {}, iter(arguments)
    for word in words:
        if isinstance(word, str):
            latest = values.setdefault(word, [])
            latest.append(next(words))
        else:
            latest.append(word)
    return {key: value if len(value) > 1 else value[0] for key, value in values.items()}


class Client:
    """Replies are lists: the address, then the arguments."""

    sync_ids = itertools.count(1)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, address, *arguments):
        self.send_packet(message(address, *arguments).dgram)

    def send_at(self, when, *messages):
        self.send_packet(bundle(when, *messages).dgram)

    def receive(self):
        packet = self.receive_packet()
        assert len(packet) < 1400
        reply = OscMessage(packet)
        return [reply.address, *reply.params]

    def sync(self):
        """Returns every reply to what has been sent so far."""
        sync_id = next(self.sync_ids)
        self.send("/sync", sync_id)
        return list(iter(self.receive, ["/synced", sync_id]))

    def ask(self, address, *arguments):
        self.send(address, *arguments)
        return self.sync()

    def do(self, address, *arguments):
        assert self.ask(address, *arguments) == []

    def failure(self, address, *arguments):
        [[kind, about, text]] = self.ask(address, *arguments)
        assert (kind, about) == ("/fail", address)
        return text

    def get(self, name):
        replies = self.ask("/get", name)
        assert {tuple(reply[:2]) for reply in replies} == {("/get.reply", name)}
        return keyed(word for reply in replies for word in reply[2:])

    def names(self):
        return [reply[3] for reply in self.ask("/list") if reply[1] > 0]

    def status(self):
        [[kind, *figures]] = self.ask("/status")
        assert kind == "/status.reply"
        return pairs(figures)


class Udp(Client):
    """Connected, as sclang in effect is: it hears only the server's listening socket."""

    def __init__(self, port):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        self.socket.settimeout(PATIENCE)
        self.socket.connect(("127.0.0.1", port))

    def send_packet(self, packet):
        self.socket.send(packet)

    def receive_packet(self):
        return self.socket.recv(65536)


class Tcp(Client):
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send_packet(self, packet):
        self.socket.sendall(self.frame(packet))

    def read(self, count):
        data = b""
        while len(data) < count:
            piece = self.socket.recv(count - len(data))
            if not piece:
                raise EOFError
            data += piece
        return data


class Prefixed(Tcp):
    @staticmethod
    def frame(packet):
        return struct.pack(">i", len(packet)) + packet

    def receive_packet(self):
        return self.read(*struct.unpack(">i", self.read(4)))


class Slip(Tcp):
    frame = staticmethod(slip.encode)

    def receive_packet(self):
        body = b""
        while not body:
            body = b"".join(iter(lambda: self.read(1), slip.END))
        return slip.decode(slip.END + body + slip.END)
