//! Plates and membranes.

mod editing;
mod energy;
mod modes;
mod playing;

/// Every form, as the keys that make it.
const PLATES: [&str; 7] = [
    "type: plate, edges: pinned",
    "type: plate, edges: clamped",
    "type: plate, edges: free",
    "type: plate, edges: corners",
    "type: plate, radius: 0.22, edges: pinned",
    "type: plate, radius: 0.22, edges: clamped",
    "type: plate, radius: 0.22, edges: free",
];
const MEMBRANES: [&str; 2] = ["type: membrane, radius: 0.18", "type: membrane, length: 0.35, width: 0.27"];

/// Every form, on a grid that is quick to render, with the pitch that it then has.
fn forms() -> impl Iterator<Item = (String, f64)> {
    let tuned = |pitch: f64| move |keys: &str| (format!("{keys}, pitch: {pitch}"), pitch);
    PLATES.map(tuned(50.0)).into_iter().chain(MEMBRANES.map(tuned(400.0)))
}

/// A scene of one module, named `s`.
fn alone(keys: &str) -> String {
    format!("modules:\n  s: {{{keys}}}\n")
}
