//! Decoding the samples of a WAV or AIFF file.

use std::fs::File;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, well_known as ids};
use symphonia::core::packet::PacketRef;

use super::chunks::Order::{self, Big, Little};
use super::chunks::{Extent, read_at};
use super::tracks::{Fault, Tracks};

/// About how much is decoded at a time.
const PACKET_BYTES: usize = 1 << 16;

/// Sizes are in bytes.
#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Unsigned,
    Signed(usize, Order),
    Float(usize, Order),
    ALaw,
    MuLaw,
    MsAdpcm { block: usize },
    ImaAdpcm { block: usize },
}

/// What a header says.
pub(super) struct Layout {
    pub encoding: Encoding,
    pub channels: usize,
    pub rate: u32,
    /// The length, if it is given apart from the extent. 0 was never filled in.
    pub frames: Option<u64>,
    pub extent: Extent,
}

/// The least that can be decoded by itself.
struct Block {
    codec: AudioCodecId,
    bytes: usize,
    frames: usize,
}

impl Layout {
    fn block(&self) -> Result<Block, Fault> {
        let frame = |codec, bytes: usize| Ok(Block { codec, bytes: bytes * self.channels, frames: 1 });
        // Each channel has a preamble that holds its first frames, and then come two samples to a byte.
        let adpcm = |codec, bytes: usize, preamble: usize, first: usize| {
            let rest = bytes.checked_sub(preamble * self.channels).filter(|rest| rest % self.channels == 0);
            let rest = rest.ok_or_else(|| Fault::damaged("its blocks have an impossible size"))?;
            Ok(Block { codec, bytes, frames: first + 2 * rest / self.channels })
        };
        match self.encoding {
            Encoding::Unsigned => frame(ids::CODEC_ID_PCM_U8, 1),
            Encoding::Signed(1, _) => frame(ids::CODEC_ID_PCM_S8, 1),
            Encoding::Signed(2, Little) => frame(ids::CODEC_ID_PCM_S16LE, 2),
            Encoding::Signed(2, Big) => frame(ids::CODEC_ID_PCM_S16BE, 2),
            Encoding::Signed(3, Little) => frame(ids::CODEC_ID_PCM_S24LE, 3),
            Encoding::Signed(3, Big) => frame(ids::CODEC_ID_PCM_S24BE, 3),
            Encoding::Signed(4, Little) => frame(ids::CODEC_ID_PCM_S32LE, 4),
            Encoding::Signed(4, Big) => frame(ids::CODEC_ID_PCM_S32BE, 4),
            Encoding::Float(4, Little) => frame(ids::CODEC_ID_PCM_F32LE, 4),
            Encoding::Float(4, Big) => frame(ids::CODEC_ID_PCM_F32BE, 4),
            Encoding::Float(8, Little) => frame(ids::CODEC_ID_PCM_F64LE, 8),
            Encoding::Float(8, Big) => frame(ids::CODEC_ID_PCM_F64BE, 8),
            Encoding::Signed(bytes, _) => Err(Fault::Encoding(format!("{}-bit integers", 8 * bytes))),
            Encoding::Float(bytes, _) => Err(Fault::Encoding(format!("{}-bit floats", 8 * bytes))),
            Encoding::ALaw => frame(ids::CODEC_ID_PCM_ALAW, 1),
            Encoding::MuLaw => frame(ids::CODEC_ID_PCM_MULAW, 1),
            _ if self.channels > 2 => Err(Fault::Encoding("ADPCM in over two channels".to_owned())),
            Encoding::MsAdpcm { block } => adpcm(ids::CODEC_ID_ADPCM_MS, block, 7, 2),
            Encoding::ImaAdpcm { block } if block % (4 * self.channels) != 0 => {
                Err(Fault::damaged("its blocks have an impossible size"))
            }
            Encoding::ImaAdpcm { block } => adpcm(ids::CODEC_ID_ADPCM_IMA_WAV, block, 4, 1),
        }
    }
}

pub(super) fn decode(mut file: File, layout: &Layout, samplerate: u32) -> Result<Tracks, Fault> {
    let mut tracks = Tracks::new(layout.channels, layout.rate, samplerate)?;
    let (block, extent) = (layout.block()?, &layout.extent);
    let there = extent.size / block.bytes as u64 * block.frames as u64;
    let frames = layout.frames.filter(|&frames| frames > 0).map_or(there, |frames| frames.min(there));
    tracks.check_length(frames)?;
    tracks.is_cut_short = extent.is_cut_short;

    let blocks = PACKET_BYTES.div_ceil(block.bytes);
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(block.codec)
        .with_sample_rate(layout.rate)
        .with_channels(Channels::Discrete(layout.channels as u16))
        .with_frames_per_block(block.frames as u64)
        .with_max_frames_per_packet((blocks * block.frames) as u64);
    let mut decoder = symphonia::default::get_codecs().make_audio_decoder(&parameters, &Default::default())?;
    let (mut position, mut interleaved) = (extent.start, Vec::<f32>::new());
    while tracks.frames() < frames {
        let wanted = ((frames - tracks.frames()) as usize).min(blocks * block.frames);
        let count = wanted.div_ceil(block.frames);
        let bytes = read_at(&mut file, position, (count * block.bytes) as u64)?;
        position += bytes.len() as u64;
        let packet = PacketRef::new(0, 0.into(), ((count * block.frames) as u64).into(), &bytes);
        decoder.decode_ref(&packet)?.copy_to_vec_interleaved(&mut interleaved);
        let decoded = interleaved.get(..wanted * layout.channels);
        tracks.extend(decoded.ok_or_else(|| Fault::damaged("it grew shorter while it was read"))?)?;
    }
    Ok(tracks)
}
