//! The header of an AIFF or AIFC file.

use std::fs::File;

use super::chunks::Order::{Big, Little};
use super::chunks::{self, Chunk};
use super::samples::{Encoding, Layout};
use super::tracks::Fault;

/// `first` is where the chunks begin.
pub(super) fn layout(file: &mut File, first: u64, is_aifc: bool) -> Result<Layout, Fault> {
    let common: [u8; 22] = chunks::require(file, first, Big, b"COMM")?.body(file, 18)?;
    let (channels, frames) = (Big.number(&common[..2]) as usize, Big.number(&common[2..6]));
    let bytes = Big.number(&common[6..8]).div_ceil(8) as usize;
    let compression = if is_aifc { &common[18..] } else { b"NONE" };
    let encoding = match &compression.to_ascii_lowercase()[..] {
        b"none" | b"twos" | b"in24" | b"in32" => Encoding::Signed(bytes, Big),
        b"sowt" | b"42ni" | b"23ni" => Encoding::Signed(bytes, Little),
        b"raw " if bytes == 1 => Encoding::Unsigned,
        b"fl32" => Encoding::Float(4, Big),
        b"fl64" => Encoding::Float(8, Big),
        b"alaw" => Encoding::ALaw,
        b"ulaw" => Encoding::MuLaw,
        _ => return Err(Fault::Encoding(format!("samples compressed as \"{}\"", compression.escape_ascii()))),
    };

    // The samples follow an offset, a block size, and as many more bytes as the offset says.
    let sound = chunks::require(file, first, Big, b"SSND")?;
    let offset = Big.number(&Chunk { size: 4, ..sound }.body::<4>(file, 4)?);
    let extent = sound.extent(file, 8 + offset, Big)?;
    Ok(Layout { encoding, channels, rate: extended(&common[8..18]).round() as u32, frames: Some(frames), extent })
}

/// An 80-bit float: a sign, 15 bits of exponent, and 64 of mantissa with the point after the first.
fn extended(bytes: &[u8]) -> f64 {
    let (head, mantissa) = (Big.number(&bytes[..2]) as i32, Big.number(&bytes[2..]) as f64);
    let sign = if head & 0x8000 == 0 { 1.0 } else { -1.0 };
    sign * mantissa * 2f64.powi((head & 0x7fff) - 16_383 - 63)
}
