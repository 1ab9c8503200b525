"""Plays an arpeggio on four strings of a running `thrum serve`, timed to the sample."""

import argparse
import time

from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.udp_client import SimpleUDPClient

STRINGS = {"root": "D3", "fifth": "A3", "ninth": "E4", "third": "F#4"}
BEAT_SECONDS = 0.25
# A bundle has to arrive before its time.
LEAD_SECONDS = 0.2


def pluck_at(client: SimpleUDPClient, when: float, name: str) -> None:
    """Plucks a string at a time in seconds since 1970."""
    message = OscMessageBuilder("/pluck")
    message.add_arg(name)
    bundle = OscBundleBuilder(when)  # type: ignore[arg-type]  # Its hint says int, but it takes fractions.
    bundle.add_content(message.build())
    client.send(bundle.build())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=57200)
    parser.add_argument("--bars", type=int, default=4)
    options = parser.parse_args()

    client = SimpleUDPClient(options.host, options.port)
    for name, pitch in STRINGS.items():
        client.send_message("/create", [name, "string", "pitch", pitch])
    start = time.time() + LEAD_SECONDS
    for beat, name in enumerate(list(STRINGS) * options.bars):
        pluck_at(client, start + beat * BEAT_SECONDS, name)


if __name__ == "__main__":
    main()
