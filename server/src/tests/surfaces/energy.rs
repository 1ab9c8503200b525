//! Stored + lost − supplied stays at nothing, on every form.

use super::{alone, forms};
use crate::tests::energy::{balance, imbalance};
use crate::tests::score;

/// Each law of connection, in the middle, on an edge and in a corner, or as near as a disc has them.
fn network(keys: &str) -> String {
    let (x, y) = if keys.contains("radius") { (0.9, 0.8) } else { (1.0, 1.0) };
    alone(&format!("{keys}, t60: 1, t60_high: 0.2"))
        + &format!(
            "  m: {{type: mass}}\n  w: {{type: string}}\nconnections:\n  \
             a: {{type: spring, a: s, ax: {x}, ay: {y}, b: w, stiffness: 1e4, cubic: 1e11, damping: 0.1}}\n  \
             b: {{type: rattle, a: s, ax: 0, ay: 0.5, b: m, gap: 1e-6}}\n  \
             c: {{type: rigid, a: s, ax: 0.31, ay: 0.62, b: w, bx: 0.7}}\n  \
             d: {{type: contact, a: s, ax: 0.33, ay: 0.6, b: s, bx: 0.5, by: 0.99, gap: 0}}\n"
        )
}

#[test]
fn every_form_balances_its_energy() {
    let playing = score(&[(0.0, "strike: s"), (0.002, "pluck: w"), (0.004, "pluck: s, x: 0.5, y: 0.02")]);
    let taut = ["free", "corners"].map(|edges| format!("type: plate, tension: 3e4, poisson: 0.45, edges: {edges}"));
    for keys in forms().map(|form| form.0).chain(taut) {
        let yaml = network(&keys) + &playing;
        let (lossy, lossless) = (balance(&yaml, false, 100), balance(&yaml, true, 100));
        println!("{keys}: {:.1e}, and {:.1e} with no loss", imbalance(&lossy), imbalance(&lossless));
        assert!(imbalance(&lossy) < 1e-10 && imbalance(&lossless) < 1e-10, "{keys}");
        assert!(lossy.windows(2).all(|pair| pair[1].lost > pair[0].lost), "{keys}");
        assert!(lossless.iter().all(|row| row.lost == 0.0), "{keys}");
    }
}

#[test]
fn live_edits_are_counted_as_work() {
    for (keys, pitch) in forms() {
        let glide = format!("set: s, pitch: {}, poisson: 0.2, ramp: 0.03", 1.5 * pitch);
        let growth = format!("set: s, pitch: {}", 0.7 * pitch);
        let lines = [
            (0.0, "strike: s"),
            (0.01, &glide),
            (0.02, "set: c, ax: 0.8, ramp: 0.05"),
            (0.06, &growth),
            (0.1, "damp: s"),
        ];
        let imbalance = imbalance(&balance(&(network(&keys) + &score(&lines)), false, 60));
        assert!(imbalance < 1e-10, "{keys}: {imbalance:e}");
    }
}
