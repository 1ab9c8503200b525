//! Meshes: from a Wavefront OBJ file to triangles, each with the name of its material.
//!
//! The text is read here, and earcut cuts up the polygons. tobj does not serve: it drops a `usemtl` name that no
//! .mtl file defines, gives no line with an error, and cuts concave polygons as if they were convex.

mod fault;
mod format;
mod obj;
mod polygon;
mod statements;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::Read;

use thrum_modules::Shell;
use thrum_protocol::decode_text;

use self::fault::Fault;

const MOST_BYTES: u64 = 128 << 20;
/// The coarsest steps that coordinates may have, as a share of the model's size.
const COARSEST_STEP: f32 = 1e-3;

/// It opens no other file.
pub(crate) fn read(file: File) -> Result<Shell, Fault> {
    let mut bytes = Vec::new();
    // The file may grow while it is read.
    if file.metadata()?.len() > MOST_BYTES || file.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_BYTES {
        return Err(Fault::TooLarge);
    }
    decode(&bytes)
}

fn decode(bytes: &[u8]) -> Result<Shell, Fault> {
    if let Some(format) = format::foreign(bytes) {
        return Err(Fault::Foreign(format));
    }
    let text = decode_text(bytes).ok().filter(|text| !text.contains('\0')).ok_or(Fault::Binary)?;
    let shell = obj::parse(&text)?;
    if shell.triangles.is_empty() {
        return Err(Fault::NoFaces);
    }
    check_precision(&shell).map(|()| shell)
}

/// A model placed by map coordinates loses its shape in `f32`.
fn check_precision(shell: &Shell) -> Result<(), Fault> {
    let (mut size, mut distance) = (0.0f32, 0.0f32);
    for axis in 0..3 {
        let places = shell.triangles.iter().flat_map(|triangle| triangle.corners.map(|corner| corner[axis]));
        let (low, high) = places.fold((f32::MAX, f32::MIN), |(low, high), place| (low.min(place), high.max(place)));
        (size, distance) = (size.max(high - low), distance.max(high).max(-low));
    }
    if distance * f32::EPSILON > size * COARSEST_STEP { Err(Fault::FarAway { size, distance }) } else { Ok(()) }
}
