//! Stored + lost − supplied stays at nothing, with every wall and with surfaces.

use super::{GRIDS, room};
use crate::tests::energy::{balance, imbalance};
use crate::tests::score;

fn small_room(grid: &str, walls: &str, rate: f64) -> String {
    let [length, width, height] = [0.13, 0.11, 0.09].map(|side| side / rate);
    room(&format!("length: {length}, width: {width}, height: {height}, grid: {grid}, rate: {rate}, {walls}"))
}

#[test]
fn every_wall_balances() {
    let playing = score(&[(0.0, "strike: r"), (0.001, "pluck: r, x: 0, y: 1, z: 0.02"), (0.002, "strike: r, z: 1")]);
    for grid in GRIDS {
        for (walls, rate) in [
            ("absorption: 0.1", 1.0),
            ("absorption: carpet", 0.125),
            ("absorption: open", 0.25),
            ("absorption: glass, absorption.floor: open, absorption.left: 0, air_loss: false", 2.0),
        ] {
            let yaml = small_room(grid, walls, rate) + &playing;
            let (lossy, lossless) = (balance(&yaml, false, 20), balance(&yaml, true, 20));
            println!("{grid}, {walls}: {:.1e}, and {:.1e} with no loss", imbalance(&lossy), imbalance(&lossless));
            assert!(imbalance(&lossy) < 1e-10 && imbalance(&lossless) < 1e-10);
            assert!(lossy.windows(2).all(|pair| pair[1].lost >= pair[0].lost) && lossy[19].lost > 0.0);
            assert!(lossless.iter().all(|row| row.lost == 0.0));
        }
    }
}

/// A plate on a wall, one that crosses a drum head, and a joint between two of them.
fn furnished(grid: &str, [air, solid]: [f64; 2]) -> String {
    room(&format!("length: 0.45, width: 0.4, height: 0.35, absorption: wood, grid: {grid}, rate: {air}"))
        + &format!(
            "  p: {{type: plate, length: 0.3, width: 0.2, thickness: 0.0005, edges: free, rate: {solid}}}\n  \
             q: {{type: plate, length: 0.3, width: 0.25, thickness: 0.001, rate: {solid}}}\n  \
             d: {{type: membrane, radius: 0.12, pitch: 500, rate: {solid}}}\nconnections:\n  \
             ep: {{type: embed, a: p, b: r, normal: y}}\n  eq: {{type: embed, a: q, b: r, bz: 0}}\n  \
             ed: {{type: embed, a: d, b: r}}\n  k: {{type: rigid, a: p, b: q}}\n"
        )
}

#[test]
fn surfaces_in_a_room_balance_at_any_rates() {
    for grid in GRIDS {
        for rates in [[0.25, 1.0], [0.5, 0.5], [0.5, 0.25]] {
            let yaml = furnished(grid, rates) + &score(&[(0.0, "strike: '{p,d}'"), (0.003, "strike: r")]);
            let (lossy, lossless) = (balance(&yaml, false, 12), balance(&yaml, true, 12));
            println!("{grid}, {rates:?}: {:.1e}, and {:.1e} with no loss", imbalance(&lossy), imbalance(&lossless));
            assert!(imbalance(&lossy) < 1e-10 && imbalance(&lossless) < 1e-10);
            assert!(lossless.iter().all(|row| row.lost == 0.0));
        }
    }
}

#[test]
fn live_edits_are_counted_as_work() {
    let lines = [
        (0.0, "strike: '*'"),
        (0.005, "set: r, absorption: curtain, ramp: 0.01"),
        (0.01, "connect: s, type: send, a: d, b: r"),
        (0.02, "set: ed, bz: 0.8"),
        (0.03, "set: d, pitch: 400, ramp: 0.01"),
        (0.045, "set: r, length: 0.5"),
        (0.07, "free: ep"),
        (0.09, "damp: r"),
    ];
    for grid in GRIDS {
        let imbalance = imbalance(&balance(&(furnished(grid, [0.25, 1.0]) + &score(&lines)), false, 55));
        println!("{grid}: {imbalance:.1e}");
        assert!(imbalance < 1e-10);
    }
}
