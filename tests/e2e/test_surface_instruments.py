"""Playing fingerboards and tubes on the web surface."""

import numpy as np
import pytest
from playwright.sync_api import expect

from browser import browser_fixture, screens_fixture  # noqa: F401
from playing import Take
from processes import wait_until
from sound import SAMPLERATE, cents, peak
from wire import pairs

PLAYER_PINK = (255, 143, 163)


def place(semitones):
    """Where an ideal string is stopped to sound so much higher."""
    return 1 - 2 ** (-semitones / 12)


def listen(client, folder):
    take = Take(client, folder)
    take.wait(0.1)
    return take.finish()[:, 0]


def pitch(sound):
    """From the shortest lag at which it nearly repeats, so a weak fundamental counts."""
    fine = 8
    power = np.abs(np.fft.rfft(sound - sound.mean(), 2 * len(sound))) ** 2
    likeness = np.fft.irfft(power, 2 * fine * len(sound))[: fine * SAMPLERATE // 80]
    likeness[: np.argmax(likeness < 0)] = 0
    lag = np.argmax(likeness > 0.9 * likeness.max())
    return fine * SAMPLERATE / (lag + np.argmax(likeness[lag : lag + lag // 8 + 1]) or np.inf)


def wait_for_note(screen, client, folder, frequency, within=15):
    def is_heard():
        sound = listen(client, folder)
        return peak(sound) > 1e-3 and abs(cents(pitch(sound), frequency)) < within

    screen.wait_until(is_heard)


def fingers(client):
    """Each string that has a finger down, and its fret."""
    objects = [pairs(reply[2:]) for reply in client.ask("/get", "*")]
    return {keys["target"]: keys["fret"] for keys in objects if keys.get("fret")}


def test_touches_fret_slide_and_bar_while_another_plucks(screens, client, folder):
    client.do("/create", "low", "string", "pitch", 220, "radius", 2e-4)
    client.do("/create", "high", "string", "pitch", 330, "radius", 2e-4)
    client.do("/create", "neck", "frets", "target", "low,high")
    client.do("/create", "index", "finger", "target", "low", "fret", 0)
    patch = client.names()
    screen = screens()
    screen.press("Pluck")
    second, fifth, seventh = (screen.on("low", place(fret - 0.5)) for fret in (2, 5, 7))
    sound_hole = screen.on("low", 0.85)

    screen.down(fifth)
    screen.wait_until(lambda: client.get("index")["fret"] == 5)
    screen.down(fifth, sound_hole)
    screen.lift(1, sound_hole)
    wait_for_note(screen, client, folder, 220 * 2 ** (5 / 12))
    assert [name for name, _ in screen.said("/pluck")] == ["low"]
    x, y = screen.on("low", client.get("index")["x"])
    assert screen.colour((x, y - 11)) == PLAYER_PINK

    # The higher of two touches stops the string, and lifting it pulls off to the lower.
    screen.move(second)
    screen.wait_until(lambda: fingers(client) == {"low": 2})
    screen.down(second, seventh)
    screen.wait_until(lambda: fingers(client) == {"low": 7})
    screen.lift(1, seventh)
    screen.wait_until(lambda: fingers(client) == {"low": 2})
    assert client.names() == patch

    # The other string has no finger, and is lent one.
    screen.move(screen.on("high", place(2.5)))
    screen.wait_until(lambda: fingers(client) == {"low": 3, "high": 3})
    screen.up()
    screen.wait_until(lambda: client.names() == patch and client.get("index")["x"] == 0)

    screen.down(fifth, screen.on("high", place(0.5)))
    screen.wait_until(lambda: fingers(client) == {"low": 5, "high": 1})
    screen.page.close()
    wait_until(lambda: client.names() == patch and client.get("index")["x"] == 0)


def test_a_bare_fingerboard_lands_in_tune_and_glides_under_a_bow(screens, client, folder):
    client.do("/create", "s", "string", "pitch", 220, "radius", 2e-4, "polarisations", 2, "t60", 1)
    client.do("/create", "neck", "frets", "target", "s", "count", 0)
    client.do("/create", "index", "finger", "target", "s", "fret", 0)
    client.do("/create", "arm", "bow", "target", "s", "x", 0.92, "damping", 0.7)
    screen = screens()
    screen.press("Bow")
    x, y = screen.on("s", 0.92)

    def is_pressing():
        """A lifted bow leans away from here."""
        return min(screen.colour((x, y + 34))) > 180

    screen.down(screen.on("s", place(4.3)))
    wait_for_note(screen, client, folder, 220 * 2 ** (4 / 12))
    screen.wait_until(is_pressing)
    stop = screen.on("s", place(6.5))
    screen.move(stop)
    wait_for_note(screen, client, folder, 220 * 2 ** (6.5 / 12))

    # A second touch takes the bow's place, and leaves it lifted.
    patch = client.names()
    screen.down(stop, (x, y))
    screen.wait_until(lambda: len(client.names()) > len(patch))
    [lent] = set(client.names()) - set(patch)
    assert client.get(lent)["damping"] == pytest.approx(0.7)
    screen.lift(1, (x, y))
    screen.wait_until(lambda: client.names() == patch and not is_pressing())
    client.do("/damp", "s", "seconds", 0.02)
    screen.wait_until(lambda: peak(listen(client, folder)) < 1e-4)


def test_lips_sound_the_note_on_the_pad_and_follow_a_valve(screens, client, folder):
    client.do("/create", "horn", "tube")
    screen = screens()
    third = screen.button("Blow horn 3")
    breath, valve = screen.point(third), screen.point(screen.button("Valve 1 of horn"))

    # A trumpet in B♭ has F as its third partial, and its first valve lowers that by a tone.
    screen.down(breath)
    wait_for_note(screen, client, folder, 440 * 2 ** (-4 / 12))
    expect(third).to_contain_text("F4")
    screen.down(breath, valve)
    wait_for_note(screen, client, folder, 440 * 2 ** (-6 / 12))
    expect(third).to_contain_text("E♭4")

    # Drawing back lets the valve half up, and a panic lets go of all that is held.
    screen.move(breath, (valve[0], valve[1] - 46))
    screen.wait_until(lambda: client.get("horn")["valve1"] == pytest.approx(0.5, abs=0.02))
    expect(screen.button("Valve 1 of horn")).to_have_attribute("aria-pressed", "mixed")
    screen.page.keyboard.press("Escape")
    screen.wait_until(lambda: client.names() == ["horn"] and client.get("horn")["valve1"] == 0)


def test_a_reed_is_blown_harder_higher_up_and_its_slide_lowers_it(screens, client, folder):
    client.do("/create", "pipe", "tube", "bore", 0, 0.015, 0.5, 0.015, "reach", 0.25)
    client.do("/create", "cane", "reed", "target", "pipe")
    client.do("/damp", "cane")
    keys = client.get("cane")
    screen = screens()
    pad, run = screen.button("Blow pipe"), screen.page.get_by_role("slider", name="Slide of pipe").locator(".run")
    breath = screen.point(pad, y=0.55)

    # A stopped pipe is a quarter of a wave long. Its walls, its open end and the reed flatten it by under a semitone.
    screen.down(breath, screen.point(run, 0))
    wait_for_note(screen, client, folder, 343 / (4 * 0.5) * 2 ** (-0.5 / 12), within=50)
    screen.move(breath, screen.point(run, 0.8))
    wait_for_note(screen, client, folder, 343 / (4 * 0.7) * 2 ** (-0.5 / 12), within=50)

    # The bottom of the pad has under half of that pressure.
    usual = peak(listen(client, folder))
    screen.move(screen.point(pad, y=0.01), screen.point(run, 0.8))
    screen.wait_until(lambda: peak(listen(client, folder)) < 0.5 * usual)
    screen.up()
    screen.wait_until(lambda: peak(listen(client, folder)) < 1e-4)
    assert (client.get("cane"), client.get("pipe")["slide"]) == (keys, pytest.approx(0.2, abs=0.002))


def test_panels_add_and_edit_tubes_and_frets(screens, client):
    for name in "abc":
        client.do("/create", name, "string")
    screen = screens()
    screen.press("Add")
    expect(screen.button("Add lips")).to_be_hidden()
    screen.press("Add frets", "Add tube", "Edit tube1")
    valves = screen.page.locator('.keyrow[data-key^="valve"]:not([data-key="valves"]):visible')
    expect(valves).to_have_count(3)

    # A list that is refused stays, to be mended.
    area = screen.page.get_by_label("valves", exact=True)
    area.fill("0.5 0.02 0.1\n0.51 0.02 0.2")
    screen.press("Set valves")
    expect(screen.page.locator(".failure")).to_contain_text("overlaps")
    area.fill(area.input_value().replace("0.51", "0.6"))
    screen.press("Set valves")
    expect(valves).to_have_count(2)
    expect(screen.button("Valve 3 of tube1")).to_be_hidden()

    screen.press("Edit c", "frets1 frets · c", "Under a")
    screen.wait_until(lambda: client.get("frets1")["target"] == "a,c")
