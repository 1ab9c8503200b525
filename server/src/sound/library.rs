//! The sounds that are in memory: one copy of each file, for as long as anything needs it.
//!
//! The library is the last to let go of a sound, so that its memory is freed on the library's thread.

use std::fs::{self, File, Metadata};
use std::io::ErrorKind;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use thrum_protocol::{Error, did_you_mean};

use super::tracks::Fault;
use super::{Sound, shown};

const MOST_BYTES: usize = 4 << 30;
/// The files of a folder that are searched for a similar name.
const MOST_NEIGHBOURS: usize = 10_000;
/// The longest tick of the clock of a file system that keeps fractions of a second, and of one that does not.
const FINE_TICK: Duration = Duration::from_millis(20);
const COARSE_TICK: Duration = Duration::from_secs(2);

pub(crate) struct Library {
    samplerate: u32,
    /// Oldest first. A file that has changed may be here more than once.
    entries: Vec<Entry>,
}

struct Entry {
    /// With every link resolved.
    path: PathBuf,
    stamp: Option<Stamp>,
    sound: Arc<Sound>,
}

impl Library {
    pub(crate) fn new(samplerate: f64) -> Self {
        Self { samplerate: samplerate.round() as u32, entries: Vec::new() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// What the file at `path` holds now. Errors call it `name`.
    pub(crate) fn read(&mut self, path: &Path, name: &str) -> Result<Arc<Sound>, Error> {
        let refuse = |fault: Fault| Error::new(format!("file {} {fault}", shown(name)));
        let (real, metadata) = match path.canonicalize().and_then(|real| Ok((real, fs::metadata(path)?))) {
            Ok(found) => found,
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let (name, hint) = (shown(name), similar_file(path));
                let advice = "correct the path, which starts from the folder of the patch or score that names it";
                return Err(Error::new(format!("file {name} does not exist{hint}; {advice}")));
            }
            Err(error) => return Err(refuse(error.into())),
        };
        // Opening a pipe would wait for a writer.
        if !metadata.is_file() {
            return Err(Error::new(format!("{} is not an ordinary file; name a WAV, AIFF or FLAC file", shown(name))));
        }
        let stamp = Stamp::of(&metadata);
        if let Some(entry) = self.latest(&real).filter(|entry| stamp.is_some() && entry.stamp == stamp) {
            return Ok(entry.sound.clone());
        }

        let (file, samplerate) = (File::open(&real).map_err(|error| refuse(error.into()))?, self.samplerate);
        // A decoder's slip on a hostile file must not take the disk's thread with it.
        let decoded = catch_unwind(|| Sound::read(file, samplerate));
        let sound = decoded.unwrap_or_else(|_| Err(Fault::damaged("it cannot be decoded"))).map_err(refuse)?;
        if let Some(entry) = self.latest(&real).filter(|entry| *entry.sound == sound) {
            entry.stamp = stamp;
            return Ok(entry.sound.clone());
        }
        self.tidy();
        let bytes = sound.bytes() + self.entries.iter().map(|entry| entry.sound.bytes()).sum::<usize>();
        if bytes > MOST_BYTES {
            let (name, needed, allowed) = (shown(name), bytes >> 20, MOST_BYTES >> 20);
            return Err(Error::new(format!(
                "with file {name}, sounds would take {needed} MB; allowed: {allowed} MB; use fewer or shorter files"
            )));
        }
        let sound = Arc::new(sound);
        self.entries.push(Entry { path: real, stamp, sound: sound.clone() });
        Ok(sound)
    }

    /// Frees the sounds that nothing else holds, in whole or in part.
    pub(crate) fn tidy(&mut self) {
        self.entries.retain(|Entry { sound, .. }| {
            Arc::strong_count(sound) > 1 || sound.signals.iter().any(|signal| Arc::strong_count(signal) > 1)
        });
    }

    fn latest(&mut self, path: &Path) -> Option<&mut Entry> {
        self.entries.iter_mut().rfind(|entry| entry.path.as_os_str() == path.as_os_str())
    }
}

/// What differs once a file has been changed.
#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    size: u64,
    modified: SystemTime,
    /// Where the system tells them: the inode, and when it last changed, which no copy carries over.
    inode: (u64, i64, i64),
}

impl Stamp {
    /// None for a file so new that another change could come within the same tick.
    fn of(metadata: &Metadata) -> Option<Self> {
        #[cfg(unix)]
        let inode = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let inode = Default::default();
        let modified = metadata.modified().ok()?;
        let is_fine = modified.duration_since(UNIX_EPOCH).is_ok_and(|time| time.subsec_nanos() > 0);
        let is_new = modified.elapsed().is_ok_and(|age| age < if is_fine { FINE_TICK } else { COARSE_TICK });
        (!is_new).then_some(Self { size: metadata.len(), modified, inode })
    }
}

/// A hint at the file beside a missing one that was most likely meant, or nothing.
pub(crate) fn similar_file(missing: &Path) -> String {
    let neighbours = fs::read_dir(Path::new(".").join(missing).with_file_name("")).into_iter().flatten().flatten();
    let names: Vec<_> =
        neighbours.take(MOST_NEIGHBOURS).filter_map(|file| file.file_name().into_string().ok()).collect();
    let name = missing.file_name().unwrap_or_default().to_string_lossy();
    did_you_mean(&name, names.iter().map(String::as_str).filter(|&other| other != name))
}
