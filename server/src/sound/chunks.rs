//! The chunks that WAV and AIFF files are made of. No size is believed past the end of the file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use super::tracks::Fault;

/// A real file has a dozen, and a run of zeros reads as millions.
const MOST_CHUNKS: usize = 10_000;
/// Programs that write to a pipe put a size at least this large in place of the one they cannot know.
const UNKNOWN_SIZE: u64 = 0x7e00_0000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Little,
    Big,
}

impl Order {
    pub(super) fn number(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub id: [u8; 4],
    /// Where its body starts, and the size that it claims.
    pub start: u64,
    pub size: u64,
}

/// The bytes that hold the samples.
pub(super) struct Extent {
    pub start: u64,
    pub size: u64,
    pub is_cut_short: bool,
}

impl Chunk {
    /// The start of its body, which must have `least` bytes, filled out with zeros.
    pub(super) fn body<const N: usize>(self, file: &mut File, least: usize) -> Result<[u8; N], Fault> {
        let bytes = read_at(file, self.start, self.size.min(N as u64))?;
        if bytes.len() < least {
            return Err(Fault::damaged("its header is incomplete"));
        }
        Ok(std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)))
    }

    /// Its samples, which follow `skip` other bytes. If its size was never filled in, they are the
    /// rest of the file.
    pub(super) fn extent(self, file: &mut File, skip: u64, order: Order) -> io::Result<Extent> {
        let (start, claimed, end) = (self.start + skip, self.size.saturating_sub(skip), file.metadata()?.len());
        let there = end.saturating_sub(start);
        let is_real = |next: Self| next.id.iter().all(|byte| (b' '..=b'~').contains(byte)) && next.size < there;
        let is_unfinished = claimed == 0 && !Self::at(file, start, order)?.is_some_and(is_real);
        let size = if is_unfinished { there } else { claimed.min(there) };
        Ok(Extent { start, size, is_cut_short: claimed > there && claimed < UNKNOWN_SIZE })
    }

    fn at(file: &mut File, position: u64, order: Order) -> io::Result<Option<Self>> {
        let head = read_at(file, position, 8)?;
        let parts = head.split_first_chunk().filter(|(_, size)| size.len() == 4);
        Ok(parts.map(|(&id, size)| Self { id, start: position + 8, size: order.number(size) }))
    }
}

/// The first chunk of this name from `position` on.
pub(super) fn find(file: &mut File, mut position: u64, order: Order, id: &[u8; 4]) -> io::Result<Option<Chunk>> {
    for _ in 0..MOST_CHUNKS {
        let Some(chunk) = Chunk::at(file, position, order)? else { break };
        if chunk.id == *id {
            return Ok(Some(chunk));
        }
        position = chunk.start + chunk.size;
        // An odd chunk should be padded, but some programs go straight on to the next.
        if chunk.size % 2 == 1 && read_at(file, position, 4)? != id {
            position += 1;
        }
    }
    Ok(None)
}

/// As [`find`], for a chunk that every such file has.
pub(super) fn require(file: &mut File, position: u64, order: Order, id: &[u8; 4]) -> Result<Chunk, Fault> {
    let missing = || Fault::damaged(format_args!("it has no {} chunk", id.trim_ascii().escape_ascii()));
    find(file, position, order, id)?.ok_or_else(missing)
}

/// Up to `count` bytes.
pub(super) fn read_at(file: &mut File, position: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(position))?;
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}
