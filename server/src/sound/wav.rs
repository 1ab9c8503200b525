//! The header of a WAV file, plain, extensible or RF64.

use std::fs::File;

use super::chunks::{self, Order};
use super::samples::{Encoding, Layout};
use super::tracks::Fault;

const PCM: u64 = 0x01;
const MS_ADPCM: u64 = 0x02;
const FLOAT: u64 = 0x03;
const A_LAW: u64 = 0x06;
const MU_LAW: u64 = 0x07;
const IMA_ADPCM: u64 = 0x11;
const MP3: u64 = 0x55;
const EXTENSIBLE: u64 = 0xfffe;

/// `first` is where the chunks begin.
pub(super) fn layout(file: &mut File, first: u64, order: Order) -> Result<Layout, Fault> {
    let format: [u8; 26] = chunks::require(file, first, order, b"fmt ")?.body(file, 16)?;
    let field = |at: usize, size: usize| order.number(&format[at..at + size]);
    let tag = if field(0, 2) == EXTENSIBLE { field(24, 2) } else { field(0, 2) };
    let (channels, rate, block, bits) = (field(2, 2) as usize, field(4, 4), field(12, 2) as usize, field(14, 2));

    // Samples may lie in wider slots than their bits need, as 24 in 32 do.
    let least = bits.div_ceil(8) as usize;
    let slot = block.checked_div(channels).filter(|slot| slot * channels == block && (least..=4).contains(slot));
    let encoding = match (tag, slot.unwrap_or(least)) {
        (PCM, 1) => Encoding::Unsigned,
        (PCM, bytes) => Encoding::Signed(bytes, order),
        (FLOAT, _) => Encoding::Float(least, order),
        (A_LAW, _) => Encoding::ALaw,
        (MU_LAW, _) => Encoding::MuLaw,
        (MS_ADPCM, _) if bits == 4 => Encoding::MsAdpcm { block },
        (IMA_ADPCM, _) if bits == 4 => Encoding::ImaAdpcm { block },
        (MP3, _) => return Err(Fault::Encoding("MP3 data".to_owned())),
        _ => return Err(Fault::Encoding(format!("samples in the WAV encoding {tag:#06x}"))),
    };

    let mut data = chunks::require(file, first, order, b"data")?;
    if data.size == u64::from(u32::MAX)
        && let Some(sizes) = chunks::find(file, first, order, b"ds64")?
    {
        data.size = order.number(&sizes.body::<16>(file, 16)?[8..]);
    }
    // The last block of ADPCM is padded, and only this chunk tells by how much.
    let is_padded = matches!(tag, MS_ADPCM | IMA_ADPCM);
    let fact = if is_padded { chunks::find(file, first, order, b"fact")? } else { None };
    let frames = fact.map(|fact| fact.body::<4>(file, 4)).transpose()?.map(|frames| order.number(&frames));
    Ok(Layout { encoding, channels, rate: rate as u32, frames, extent: data.extent(file, 0, order)? })
}
