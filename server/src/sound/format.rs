//! Telling what a file is from its first bytes.

use std::fs::File;

use super::chunks::{Order, read_at};
use super::tracks::{Fault, Tracks};
use super::{aiff, flac, samples, wav};

pub(super) fn decode(mut file: File, samplerate: u32) -> Result<Tracks, Fault> {
    let start = match read_at(&mut file, 0, 10)?[..] {
        [] => return Err(Fault::Empty),
        // Some taggers put an ID3 tag before any kind of file. Its size has seven bits to a byte.
        [b'I', b'D', b'3', _, _, flags, a, b, c, d] => {
            let frame = if flags & 0x10 == 0 { 10 } else { 20 };
            frame + [a, b, c, d].into_iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7f))
        }
        _ => 0,
    };
    let head = read_at(&mut file, start, 12)?;
    let layout = match (head.get(..4).unwrap_or_default(), head.get(8..).unwrap_or_default()) {
        (b"fLaC", _) => return flac::decode(file, start + 4, samplerate),
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => wav::layout(&mut file, start + 12, Order::Little)?,
        (b"RIFX", b"WAVE") => wav::layout(&mut file, start + 12, Order::Big)?,
        (b"FORM", form @ (b"AIFF" | b"AIFC")) => aiff::layout(&mut file, start + 12, form == b"AIFC")?,
        (b"RIFF" | b"FORM", form) if form.len() < 4 => return Err(Fault::damaged("it ends too soon")),
        _ => return Err(Fault::Format(foreign(&head).or((start > 0).then_some("an MP3 file")))),
    };
    samples::decode(file, &layout, samplerate)
}

fn foreign(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        [b'O', b'g', b'g', b'S', ..] => "an Ogg file",
        [b'c', b'a', b'f', b'f', ..] => "a CAF file",
        [b'r', b'i', b'f', b'f', ..] => "a Wave64 file",
        [b'M', b'T', b'h', b'd', ..] => "a MIDI file",
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => "an MP4 or M4A file",
        [0xff, 0xe2 | 0xe3 | 0xf2 | 0xf3 | 0xfa | 0xfb, ..] => "an MP3 file",
        _ => return None,
    })
}
