//! A file's channels as they are decoded, the limits on them, and what can be wrong with a file.

use std::{fmt, io};

/// In all channels together, at the file's rate or the engine's, whichever is higher.
pub(super) const MOST_SAMPLES: u64 = 1 << 28;
const HIGHEST_RATE: u32 = 1_000_000;
/// Times full scale. Only bytes that are not samples come near it, and the resampler cannot overflow.
const LARGEST: f32 = 1e12;

/// Each reads on from the name of the file.
pub(crate) enum Fault {
    Unreadable(io::Error),
    Empty,
    /// With what it is, if that is known.
    Format(Option<&'static str>),
    Encoding(String),
    WideStereo,
    Damaged(String),
    Rate(u32),
    NotFinite {
        track: usize,
        seconds: f64,
    },
    TooLong {
        channels: usize,
        seconds: u64,
    },
}

impl Fault {
    pub(super) fn damaged(how: impl fmt::Display) -> Self {
        Self::Damaged(how.to_string())
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        // The decoders report running out of bytes in this way too.
        if error.raw_os_error().is_some() {
            Self::Unreadable(error)
        } else {
            Self::damaged("a part of it ends too soon")
        }
    }
}

impl From<symphonia::core::errors::Error> for Fault {
    fn from(error: symphonia::core::errors::Error) -> Self {
        match error {
            symphonia::core::errors::Error::IoError(error) => error.into(),
            other => Self::damaged(other),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable(error) => write!(f, "cannot be read: {error}; check its path and permissions"),
            Self::Empty => write!(f, "is empty; name a file with sound in it"),
            Self::Format(Some(kind)) => write!(f, "is {kind}; convert it to WAV, AIFF or FLAC"),
            Self::Format(None) => write!(f, "is not a sound file of a known kind; allowed: WAV, AIFF or FLAC"),
            Self::Encoding(kind) => write!(f, "holds {kind}; export it as PCM or float, in WAV, AIFF or FLAC"),
            Self::WideStereo => write!(f, "is 32-bit FLAC in joint stereo; export it with 24 bits, or as WAV"),
            Self::Damaged(how) => write!(f, "is damaged ({how}); copy or export it again"),
            Self::Rate(rate) => write!(f, "has a sample rate of {rate} Hz; export it at 1 to {HIGHEST_RATE} Hz"),
            Self::NotFinite { track, seconds } => write!(
                f,
                "has a sample that is not finite, or is absurdly large, at {seconds:.3} s in track {track}; \
                 repair it, or export it again"
            ),
            Self::TooLong { channels, seconds } => write!(
                f,
                "is too long; allowed, for {channels} channel(s) at this sample rate: {seconds} s; \
                 cut it, or export fewer channels"
            ),
        }
    }
}

pub(super) struct Tracks {
    pub rate: u32,
    /// There is at least one, and they are equally long.
    pub samples: Vec<Vec<f32>>,
    pub is_cut_short: bool,
    most_frames: u64,
}

impl Tracks {
    /// For a file at `rate` that will be played at `samplerate`.
    pub(super) fn new(channels: usize, rate: u32, samplerate: u32) -> Result<Self, Fault> {
        if channels == 0 {
            return Err(Fault::damaged("its header gives no channels"));
        }
        if !(1..=HIGHEST_RATE).contains(&rate) {
            return Err(Fault::Rate(rate));
        }
        let most_frames = MOST_SAMPLES / channels as u64 * u64::from(rate) / u64::from(rate.max(samplerate));
        Ok(Self { rate, samples: vec![Vec::new(); channels], is_cut_short: false, most_frames })
    }

    pub(super) fn frames(&self) -> u64 {
        self.samples[0].len() as u64
    }

    pub(super) fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.rate)
    }

    pub(super) fn check_length(&self, frames: u64) -> Result<(), Fault> {
        if frames <= self.most_frames {
            return Ok(());
        }
        Err(Fault::TooLong { channels: self.samples.len(), seconds: self.most_frames / u64::from(self.rate) })
    }

    /// Adds whole frames.
    pub(super) fn extend(&mut self, interleaved: &[f32]) -> Result<(), Fault> {
        let channels = self.samples.len();
        self.check_length(self.frames() + (interleaved.len() / channels) as u64)?;
        if let Some(index) = interleaved.iter().position(|sample| !(-LARGEST..=LARGEST).contains(sample)) {
            let seconds = self.seconds() + (index / channels) as f64 / f64::from(self.rate);
            return Err(Fault::NotFinite { track: index % channels + 1, seconds });
        }
        for (channel, track) in self.samples.iter_mut().enumerate() {
            track.extend(interleaved.chunks_exact(channels).map(|frame| frame[channel]));
        }
        Ok(())
    }
}
