//! Decoding a FLAC file.

use std::fs::File;
use std::io::{Cursor, ErrorKind, Read, Seek, SeekFrom};

use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::errors::Error;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::default::formats::FlacReader;

use super::chunks::{Order, read_at};
use super::tracks::{Fault, MOST_SAMPLES, Tracks};

const STREAM_INFO_BYTES: u8 = 34;
/// The bit that marks the last block of metadata.
const LAST: u8 = 0x80;
const MOST_BLOCKS: usize = 10_000;
/// More than any file within the limit on samples takes. It bounds the search for a frame in rubbish.
const MOST_BYTES: u64 = 5 * MOST_SAMPLES;
/// In a frame's header, the channel assignments from this one on code a difference of left and right.
const FIRST_JOINT_STEREO: u8 = 8;
const ID3V1_BYTES: u64 = 128;

/// `first` is where the metadata begins.
pub(super) fn decode(file: File, first: u64, samplerate: u32) -> Result<Tracks, Fault> {
    let source = MediaSourceStream::new(Box::new(ReadOnlySource::new(without_tags(file, first)?)), Default::default());
    let mut reader = FlacReader::try_new(source, Default::default()).map_err(|error| match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => Fault::Empty,
        other => other.into(),
    })?;
    let stream = reader.tracks().first().and_then(|track| Some((track.codec_params.as_ref()?.audio()?, track)));
    let (parameters, stream) = stream.ok_or_else(|| Fault::damaged("its header is incomplete"))?;
    let channels = parameters.channels.as_ref().map_or(0, |channels| channels.count());
    let mut tracks = Tracks::new(channels, parameters.sample_rate.unwrap_or(0), samplerate)?;
    let is_widest = parameters.bits_per_sample == Some(32);
    let claimed = stream.num_frames.unwrap_or(0);
    tracks.check_length(claimed)?;

    let options = AudioDecoderOptions::default().verify(true);
    let mut decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &options)?;
    let mut interleaved = Vec::<f32>::new();
    loop {
        let packet = match reader.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => break,
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(error.into()),
        };
        // The reader passes over a frame that fails its checksum, which would shift all that follows.
        if packet.pts.get() as u64 != tracks.frames() {
            return Err(Fault::damaged(format_args!("a part at {:.3} s cannot be decoded", tracks.seconds())));
        }
        // The difference between two such channels takes 33 bits, which the decoder cannot hold.
        if is_widest && packet.data.get(3).is_some_and(|byte| byte >> 4 >= FIRST_JOINT_STEREO) {
            return Err(Fault::WideStereo);
        }
        decoder.decode(&packet)?.copy_to_vec_interleaved(&mut interleaved);
        tracks.extend(&interleaved)?;
    }
    tracks.is_cut_short = tracks.frames() < claimed;
    if tracks.frames() == 0 {
        return Err(Fault::damaged("none of its sound can be decoded"));
    }
    if tracks.frames() == claimed && decoder.finalize().verify_ok == Some(false) {
        return Err(Fault::damaged("its samples do not match their checksum"));
    }
    Ok(tracks)
}

/// The stream with only its first block of metadata, so that no tag or picture can spoil it.
fn without_tags(mut file: File, first: u64) -> Result<impl Read + Send + Sync, Fault> {
    let mut head = [&b"fLaC"[..], &[LAST, 0, 0, STREAM_INFO_BYTES]].concat();
    head.extend(read_at(&mut file, first + 4, STREAM_INFO_BYTES.into())?);
    let start = after_metadata(&mut file, first)?;
    let mut end = file.metadata()?.len();
    if start > end {
        return Err(Fault::damaged("its header is incomplete"));
    }
    if end >= start + ID3V1_BYTES && read_at(&mut file, end - ID3V1_BYTES, 3)? == b"TAG" {
        end -= ID3V1_BYTES;
    }
    file.seek(SeekFrom::Start(start))?;
    Ok(Cursor::new(head).chain(file.take((end - start).min(MOST_BYTES))))
}

fn after_metadata(file: &mut File, mut position: u64) -> Result<u64, Fault> {
    for _ in 0..MOST_BLOCKS {
        let [kind, a, b, c] = read_at(file, position, 4)?[..] else { break };
        position += 4 + Order::Big.number(&[a, b, c]);
        if kind & LAST != 0 {
            return Ok(position);
        }
    }
    Err(Fault::damaged("its header is incomplete"))
}
