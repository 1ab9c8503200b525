"""The Thrum class, driven from the real sclang."""

import os
import signal
import socket

import pytest

from playing import Take, make_twins
from processes import is_running, wait_until
from sclang import QUARK, Sclang, free_port, untroubled
from sound import SAMPLERATE, cents, lowest_partial, onset, peak, read_wav
from wire import Udp

pytest_plugins = ["sclang_fixtures"]


def test_the_quark_installs_and_overrides_nothing(tmp_path):
    with Sclang(tmp_path, linked=False) as sc:
        posted = sc.run(f'q = Quarks.install("{QUARK}"); [q.name, q.version, \\Thrum.asClass].postln')
        assert "[ Thrum, 0.1.0, nil ]" in posted
        overrides = sc.run("MethodOverride.all.size.postln")
    with Sclang(tmp_path, linked=False) as sc:
        untroubled(sc.greeting)
        assert "[ true, true ]" in sc.run('[Quarks.isInstalled("Thrum"), Event.eventTypes[\\thrum].notNil].postln')
        assert sc.run("MethodOverride.all.size.postln") == overrides


def test_a_string_is_made_and_plucked_outside_a_routine(sc, server, client, folder):
    take = Take(client, folder)
    sc.run(f't = Thrum("127.0.0.1", {server.port}); t.create(\\low, \\string, (pitch: 65)); t.pluck(\\low); t.sync')
    assert client.names() == ["low"]
    take.wait(0.7)
    assert abs(cents(lowest_partial(take.finish()[:, 0]), 65)) < 1


VERBS = {
    r't.create(\s, \string, (pitch: "C#3", t60: nil))': [["/create", "s", "string", "pitch", "C#3"]],
    r't.create([\a, $b], "bar")': [["/create", "a", "bar"], ["/create", "b", "bar"]],
    r"t.connect(\c, \spring, [a: $s, ax: { 0.5 }])": [["/connect", "c", "spring", "a", "s", "ax", 0.5]],
    r"t.input(\i, \loop, true, \target -> \s)": [["/input", "i", "loop", 1, "target", "s"]],
    r"t.output(\o, (target: \s), \gain, -6)": [["/output", "o", "target", "s", "gain", -6]],
    r"t.midi(\m, (target: [\a, 'b']))": [["/midi", "m", "target", "a,b"]],
    r"t.set([\a, \b], (modes: [[1, 2], [3, 4]]))": [["/set", "{a,b}", "modes", 1, 2, 3, 4]],
    r"t.fader(\s, \t60, 0.25)": [["/fader/s/t60", 0.25]],
    r't.strike("s*").pluck(\s, (x: 0.5))': [["/strike", "s*"], ["/pluck", "s", "x", 0.5]],
    r"t.strum([\b, \a], (frets: [-1, 2])).strum(\n)": [["/strum", "b,a", "frets", -1, 2], ["/strum", "n"]],
    r"t.note(\s, \A4, nil, 2, (x: 0.5))": [["/note", "s", "pitch", "A4", "seconds", 2, "x", 0.5, "amp", 1]],
    r"t.note(\s, 220, (amp: 0.5))": [["/note", "s", "pitch", 220, "amp", 0.5]],
    r"t.play((s: \a, n: 3))": [["/play", "n", 3, "s", "a"]],
    r"t.damp(\s).damp(\s, 2)": [["/damp", "s"], ["/damp", "s", "seconds", 2]],
    r"t.free(\s).clear.panic": [["/free", "s"], ["/clear"], ["/panic"]],
    't.open("a.yaml")': [["/open", "a.yaml"]],
    r't.load("a.yaml", \p).save("b.yaml")': [["/load", "a.yaml", "p"], ["/save", "b.yaml"]],
    r't.record("a.wav").stopRecording': [["/record", "a.wav"], ["/record"]],
}


def test_each_verb_sends_its_message(sc, tap):
    for code, expected in VERBS.items():
        assert [words for _, words in tap.sent_by(sc, code)] == expected, code


def test_a_midi_mapping_takes_an_array_of_voices(live, client):
    live.routine(r"t.create([\a, \b], \string).midi(\keys, (target: [\a, \b], pedal: false)).sync")
    mapping = client.get("keys")
    assert (mapping["target"], mapping["pedal"]) == ("a,b", 0)


def test_an_envelope_becomes_a_curve_and_gives_the_length(sc, tap):
    [(_, words)] = tap.sent_by(sc, r"t.gesture(\p, (density: Env([0, 127], [3])))")
    assert words == pytest.approx(["/gesture", "p", "seconds", 3, "density", *range(128)], abs=1e-4)
    [(_, words)] = tap.sent_by(sc, r"t.gesture(\p, (seconds: 1, x: Env([0, 1], [3])))")
    assert words[:5] == ["/gesture", "p", "seconds", 1, "x"]


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        (r"t.free", "the name of an object is missing"),
        (r"t.create(\s, (pitch: 65))", "s needs a type"),
        (r"t.set(\s, \pitch)", "the key pitch has no value"),
        (r"t.set(\s, 65)", "expected a key, found 65"),
        (r"t.bind { t.pluck(\s).set(\s, (x: 1@2)) }", "x is Point( 1, 2 ); allowed: a number"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_sent(sc, tap, code, complaint):
    assert complaint in sc.post_routine(code)
    assert [words for _, words in tap.sent_by(sc, "t.clear")] == [["/clear"]]


def test_a_bundle_too_large_for_a_datagram_arrives_whole(live, client):
    live.routine(r't.bind { 1200.do { |n| t.create("mass_with_a_long_name_" ++ n, \mass, (pitch: 0, rate: 1)) } }')
    wait_until(lambda: client.status()["objects"] == 1200)


def test_bound_messages_land_on_the_samples_that_their_logical_times_name(live, client, folder):
    make_twins(client)
    take = Take(client, folder)
    live.routine(r"t.latency = 0.5; t.bind { t.strike(\left) }; (300 / 48000).wait; t.bind { t.strike(\right) }")
    take.wait(1.0)
    left, right = take.finish().T
    assert abs(onset(right) - onset(left) - 300) <= 1


def test_queries_in_a_row_each_get_their_own_answer(live):
    posted = live.routine(r"""
        var show = { |keys, name| [name, keys[\type], keys[\pitch]].postln };
        t.list({ |objects| objects.postln });
        t.create(\a, \string, (pitch: 100)).create(\b, \bar, (pitch: 200));
        t.get(\a, show).set(\a, (pitch: 150)).get("*", show);
        t.status({ |keys| [keys[\objects], keys[\audio]].postln }).list({ |objects| objects.postln });
        t.sync.postln""")
    assert posted.splitlines()[-7:] == [
        "[  ]",
        "[ a, string, 100.0 ]",
        "[ a, string, 150.0 ]",
        "[ b, bar, 200.0 ]",
        "[ 2, null ]",
        "[ (a -> string), (b -> bar) ]",
        "true",
    ]


def test_queries_post_by_default(live):
    posted = live.routine(r"t.create(\a, \string, (length: 0.65)).get(\a).list.status.sync")
    for line in ("  length: 0.65\n", "has 1 object\n  a: string\n", "  samplerate: 48000\n"):
        assert line in posted


def test_a_list_goes_on_across_replies(sc, tap):
    sc.run(r't.get(\m, { |keys| [keys[\modes], keys[\ends], keys[\x], "got"].postln })')
    sync_id = tap.wait_for("/sync")[1]
    tap.reply("/get.reply", "m", "ends", "x", "modes", 1, 2)
    tap.reply("/get.reply", "m", "modes", 3, "x", 4)
    tap.reply("/status.reply")
    tap.reply("/synced", sync_id)
    assert "[ [ 1, 2, 3 ], x, 4, got ]" in sc.until("got")


def test_a_failure_is_posted_once_and_whole(live, server, client):
    client.do("/create", "p", "plate")
    key = "thicknes%" + "s" * 50
    text = client.failure("/set", "p", key, 1)
    posted = live.post_routine(f'Thrum("127.0.0.1", {server.port}).set(\\p, "{key}", 1).sync')
    assert posted.count(f"ERROR: Thrum /set: {text}\n") == 1


def test_a_fault_is_asked_for_and_posted(sc, tap):
    sc.run(r't.onFault = { |name| ("heard" + name).postln }; t.pluck(\low)')
    assert tap.wait_for("/notify") == ["/notify", 1]
    tap.reply("/fault", "low", "it was reset")
    assert "WARNING: Thrum fault in low: it was reset\nheard low" in sc.until("heard low")


def test_another_clients_edit_is_heard(live, client):
    live.routine("t.onEdit = { |message| message.postln }; t.sync")
    client.do("/create", "theirs", "bar", "pitch", 300)
    assert "[ /create, theirs, bar, pitch, 300.0 ]" in live.until("theirs")


def test_silence_from_the_server_is_reported(sc, tap):
    complaint = f"no answer from 127.0.0.1:{tap.port} in 0.1 s"
    assert sc.post_routine("t.timeout = 0.1; t.sync.postln").endswith("false\n")
    for code, address in (("t.sync", "/sync"), ("t.list", "/list")):
        sc.send(code)
        assert f"ERROR: Thrum {address}: {complaint}" in sc.until(complaint)


def test_a_lost_sync_is_sent_again(sc, tap):
    sc.run('fork { t.sync; "through".postln }')
    first = tap.wait_for("/sync")
    assert tap.wait_for("/sync") == first
    tap.reply("/synced", first[1])
    untroubled(sc.until("through"))


def test_cmd_period_silences_and_drops_what_was_sent_ahead(live, client, folder):
    make_twins(client)
    take = Take(client, folder)
    live.routine(r"Pbind(\type, \thrum, \instrument, \left, \dur, 0.05, \sustain, inf).play; t.sync(latency: 0.4)")
    live.run(r"t.makeBundle(0.5, { t.pluck(\right) }); CmdPeriod.run")
    client.sync()
    take.wait(1.0)
    left, right = take.finish().T
    assert peak(left) > 0.01
    assert peak(left[-SAMPLERATE // 2 :]) < 1e-6
    assert peak(right) < 1e-6
    assert len(client.names()) == 4


def test_cmd_period_ends_a_routine_that_waits_for_the_server(sc, tap):
    sc.run('fork { t.sync({ fork { 0.05.wait; "answered".postln } }); "revived".postln }')
    sync_id = tap.wait_for("/sync")[1]
    sc.run("CmdPeriod.run")
    tap.reply("/synced", sync_id)
    assert "revived" not in sc.until("answered")


def boot(sc, before="nil"):
    sc.send(
        f't.options.audio = \\null; {before}; t.waitForBoot({{ "booted: up".postln }}, {{ "booted: down".postln }})'
    )
    return sc.until("booted: ")


def test_it_boots_with_its_options_and_quits(sc, tmp_path):
    folder = tmp_path / "it's $HOME"
    folder.mkdir()
    sc.aim(free_port())
    assert "booted: up" in untroubled(boot(sc, f't.options.channels_(3).dir_("{folder}")'))
    pid = sc.number("t.pid")
    sc.routine(r't.record("take.wav").create(\s, \string).pluck(\s).sync(latency: 0.2)')
    sc.send('t.quit { "gone".postln }')
    untroubled(sc.until("gone"))
    assert not is_running(pid)
    frames = read_wav(folder / "take.wav")
    assert frames.shape[1] == 3
    assert peak(frames) > 0.01


def test_only_what_it_booted_goes_with_the_language(tmp_path, server, client):
    with Sclang(tmp_path) as sc:
        sc.aim(server.port)
        assert "is already running\nbooted: up" in untroubled(boot(sc))
        sc.aim(free_port())
        assert "thrum ready" in untroubled(boot(sc))
        pid = sc.number("t.pid")
    try:
        wait_until(lambda: not is_running(pid))
    except AssertionError:
        os.kill(pid, signal.SIGTERM)
        raise
    assert client.names() == []


def test_cmd_period_does_not_strand_a_boot(sc):
    sc.aim(free_port())
    sc.routine(r"t.options.audio = \null; t.boot; 0.1.wait")
    sc.run("CmdPeriod.run")
    assert "booted: up" in untroubled(boot(sc))


def test_an_adopted_server_can_be_rebooted(live, server, client):
    client.do("/create", "old", "mass")
    live.send('t.options.audio = \\null; t.reboot({ "booted: up".postln }, { "booted: down".postln })')
    assert "booted: up" in untroubled(live.until("booted: "))
    assert server.process.wait() == 0
    with Udp(server.port) as fresh:
        assert fresh.names() == []


def test_it_boots_and_asks_while_max_holds_the_reply_port(live, client):
    client.do("/notify", 1, client.socket.getsockname()[1])
    assert "already running" in untroubled(boot(live))
    live.send(r't.create(\m, \mass).list { |objects| "found %".format(objects).postln }')
    assert "m -> mass" in untroubled(live.until("found"))


def test_a_missing_program_is_explained(sc, tmp_path):
    sc.aim(free_port())
    posted = boot(sc, f'Thrum.program = "{tmp_path}/absent"')
    assert f'did not boot: cannot run the program "{tmp_path}/absent"' in posted
    assert "set Thrum.program" in posted
    assert "booted: down" in posted


def test_a_taken_port_is_explained(sc):
    port = free_port()
    with socket.socket(type=socket.SOCK_DGRAM) as squatter:
        squatter.bind(("127.0.0.1", port))
        sc.aim(port)
        posted = boot(sc, "t.timeout = 0.1")
    assert "did not boot" in posted
    assert f"127.0.0.1:{port}: Address already in use" in posted
    assert "booted: down" in posted
