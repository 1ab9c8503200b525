"""A two-string neck, on which each client's tests strum one chord."""

import numpy as np

from playing import let_default_pickups_fade
from sound import SAMPLERATE, cents, lowest_partial, peak

OPEN = 220


def make_strings(client):
    """Like strings, `left` and `right`, each alone on its channel and with a finger `on_NAME`, but no frets yet."""
    for channel, name in enumerate(["left", "right"], start=1):
        client.do("/create", name, "string", "pitch", OPEN)
        client.do("/create", f"on_{name}", "finger", "target", name, "fret", 0)
        client.do("/output", f"{name}_out", "target", name, "channel", channel)
    let_default_pickups_fade(client)


def plucked_at(signal):
    """A finger is heard as it lands, but more softly than the pluck that follows."""
    return int(np.argmax(np.abs(signal) > peak(signal) / 2))


def check_chord(take):
    """`right` is plucked open, and `left` at its seventh fret 0.2 s later."""
    take.wait(0.6)
    left, right = take.finish().T
    assert abs(cents(lowest_partial(right), OPEN)) < 15
    assert abs(cents(lowest_partial(left[-SAMPLERATE // 4 :]), OPEN) - 700) < 15
    assert abs((plucked_at(left) - plucked_at(right)) / SAMPLERATE - 0.2) < 1 / OPEN
