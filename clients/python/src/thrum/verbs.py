"""The verbs that edit and play the scene."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Literal, SupportsFloat

from .messages import Message, Value, compose


class Verbs(ABC):
    """What both a client and a bundle can say. `thrum describe` lists the keys.

    Where `name` picks existing objects it may be a pattern, such as `s*` or `{low,high}`.
    """

    @abstractmethod
    def _say(self, message: Message) -> None: ...

    def create(self, name: str, type: str, /, **keys: Value) -> None:
        """Makes a module or a player, or reshapes one while it rings."""
        self._say(compose("/create", name, type, keys=keys))

    def connect(self, name: str, type: str, /, **keys: Value) -> None:
        """Joins module `a` to module `b`, or to the ground."""
        self._say(compose("/connect", name, type, keys=keys))

    def input(self, name: str, /, **keys: Value) -> None:
        """Drives `target` with an audio input or a sound file."""
        self._say(compose("/input", name, keys=keys))

    def output(self, name: str, /, **keys: Value) -> None:
        """Listens to a point of `target`."""
        self._say(compose("/output", name, keys=keys))

    def midi(self, name: str, /, **keys: Value) -> None:
        """Maps MIDI notes or a controller to an object."""
        self._say(compose("/midi", name, keys=keys))

    def set(self, name: str, /, *, ramp: float | None = None, **keys: Value) -> None:
        """Changes keys, over `ramp` seconds."""
        self._say(compose("/set", name, keys={**keys, "ramp": ramp}))

    def fader(self, name: str, key: str, position: float) -> None:
        """Sets a key from a position of 0 to 1, through its useful range and curve."""
        self._say(compose(f"/fader/{name}/{key}", position))

    def strike(self, name: str, /, **keys: Value) -> None:
        """Hits a module, throws a hammer, or puts a bow or a finger down."""
        self._say(compose("/strike", name, keys=keys))

    def pluck(self, name: str, /, **keys: Value) -> None:
        """Plucks a module, or pulls a finger off."""
        self._say(compose("/pluck", name, keys=keys))

    def strum(
        self,
        names: str | Iterable[str],
        /,
        frets: Iterable[SupportsFloat] | None = None,
        *,
        direction: Literal["down", "up"] | None = None,
        seconds: float | None = None,
        **keys: Value,
    ) -> None:
        """Plucks one string after another over `seconds`: those of a `frets` object, or those named, in their order.

        `frets` has a number for each string, with 0 for open and -1 to mute it. With none, the fingers stay put.
        """
        self._say(compose("/strum", names, keys={"frets": frets, "direction": direction, "seconds": seconds, **keys}))

    def note(
        self, name: str, /, pitch: float | str, amp: float | None = None, seconds: float | None = None, **keys: Value
    ) -> None:
        """Plays a pitch, in Hz or such as "C#3". After `seconds` it is damped.

        A string with a finger is stopped, a tube is fingered and blown, and any other module is tuned.
        """
        self._say(compose("/note", name, keys={"pitch": pitch, "amp": amp, "seconds": seconds, **keys}))

    def play(self, name: str, /, **keys: Value) -> None:
        """A note in the terms of pattern languages: `midinote`, `sustain`, `set_t60` and so on."""
        self._say(compose("/play", "s", name, keys=keys))

    def gesture(self, name: str, /, **keys: Value) -> None:
        """Plays a stream of strikes or plucks. A curve is a list of evenly spaced values."""
        self._say(compose("/gesture", name, keys=keys))

    def damp(self, name: str, /, seconds: float | None = None) -> None:
        """Mutes a module as a hand would, lifts a bow, stops a breath, or ends a gesture."""
        self._say(compose("/damp", name, seconds))

    def free(self, name: str, /) -> None:
        """Removes an object, with all that is attached to it."""
        self._say(compose("/free", name))

    def clear(self) -> None:
        """Removes every object."""
        self._say(compose("/clear"))

    def panic(self) -> None:
        """Silences everything and drops all that is waiting. The scene stays."""
        self._say(compose("/panic"))
