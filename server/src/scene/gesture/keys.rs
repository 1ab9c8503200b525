//! The keys of a gesture.

use thrum_protocol::{Key, Schema};

use crate::scene::vocabulary::FORCE_OR_FLOW;

pub(super) const DURATION: Key = Key::list("duration", "s", "Curve: how long each force lasts; shorter is brighter")
    .range(1e-6, 60.0)
    .useful(1e-4, 0.02)
    .log()
    .derived("a fraction of the module's period");

const fn place(name: &'static str, help: &'static str) -> Key {
    Key::list(name, "", help).range(0.0, 1.0).useful(0.0, 1.0).derived("a place that suits the module")
}

pub(in crate::scene) static GESTURE: Schema = Schema {
    name: "gesture",
    help: "Plays a run of strokes, such as a roll or rain. A curve is one number, or several spaced evenly over the gesture",
    keys: &[
        Key::number("seconds", "s", "How long it lasts; 0 ends the module's gestures, and lets it ring")
            .range(0.0, 86_400.0)
            .useful(0.25, 30.0)
            .log()
            .default(2.0),
        Key::list("density", "Hz", "Curve: strokes in a second")
            .range(0.0, 1000.0)
            .useful(1.0, 100.0)
            .log()
            .default(16.0),
        Key::list("amp", "", "Curve: scales the force, or a hammer's velocity")
            .range(-1e6, 1e6)
            .useful(0.0, 2.0)
            .default(0.5),
        Key::list("force", "N", "Curve: the peak force")
            .range(-1e9, 1e9)
            .useful(0.0, 20.0)
            .derived("that of the module's default stroke"),
        Key::list("flow", "m³/s", "Curve: in a room or a tube, in place of force, the peak volume velocity")
            .range(-1e9, 1e9)
            .useful(0.0, 0.1)
            .derived("that of the room's default stroke"),
        DURATION,
        place("x", "Curve: where, along the length"),
        place("y", "Curve: where, across the width"),
        place("z", "Curve: where, up the height"),
        Key::number("spread", "", "Random scatter of place, amp and duration; at 1 the places cover the module")
            .range(0.0, 1.0)
            .default(0.15),
        Key::number("jitter", "", "Random scatter of time: 0 is even, and 1 is as random as rain")
            .range(0.0, 1.0)
            .derived("the spread"),
        Key::number("seed", "", "The same seed gives the same strokes")
            .range(0.0, u32::MAX as f64)
            .useful(0.0, 100.0)
            .whole()
            .default(1.0),
        Key::choice("action", "What each stroke is", &["strike", "pluck"]).derived("the module's natural one"),
    ],
    either: &[FORCE_OR_FLOW],
    presets: &[],
};
