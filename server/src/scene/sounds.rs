//! The sound files that inputs play.
//!
//! The scene never touches the disk. Whoever gives it a command that names a file has read the file
//! first, and offers it. The scene keeps a sound for as long as an input names it.

use std::collections::BTreeMap;
use std::sync::Arc;

use thrum_protocol::{Error, Params};

use super::resolve::Step;
pub(crate) use crate::sound::Signal;
use crate::sound::{Sound, SoundFiles, shown};

#[derive(Clone, Default)]
pub(crate) struct Sounds {
    pub(super) offered: SoundFiles,
    /// The latest contents of each file that an input names.
    kept: BTreeMap<String, Arc<Sound>>,
    /// The file of each input that has one.
    playing: BTreeMap<String, String>,
}

impl Sounds {
    /// What an input with these keys plays, if it names a file.
    pub(super) fn signal(&self, params: &Params) -> Result<Option<Signal>, Error> {
        let Some(file) = params.word("file") else { return Ok(None) };
        let sound = self.sound(file)?;
        let Some(track) = params.optional("track") else { return Ok(Some(sound.mean().clone())) };
        let signal = sound.track(track as usize).ok_or_else(|| {
            let (file, last) = (shown(file), sound.channels());
            let allowed = if last == 1 { "1".to_owned() } else { format!("1 to {last}") };
            Error::new(format!("track {track} is past the last of file {file}; allowed: {allowed}"))
        })?;
        Ok(Some(signal.clone()))
    }

    /// Keeps the sound that a step needs, and lets go of one that it leaves unused.
    pub(super) fn follow(&mut self, step: &Step) {
        let old = match step {
            Step::Put { object, .. } => match object.params.word("file") {
                Some(file) => {
                    if let Some(Ok(sound)) = self.offered.get(file) {
                        self.kept.insert(file.to_owned(), sound.clone());
                    }
                    self.playing.insert(object.name.clone(), file.to_owned()).filter(|old| old != file)
                }
                None => self.playing.remove(&object.name),
            },
            Step::Remove(name) => self.playing.remove(name),
            _ => None,
        };
        if let Some(file) = old.filter(|file| self.playing.values().all(|other| other != file)) {
            self.kept.remove(&file);
        }
    }

    fn sound(&self, file: &str) -> Result<&Arc<Sound>, Error> {
        match self.offered.get(file) {
            Some(read) => read.as_ref().map_err(Error::clone),
            None => self.kept.get(file).ok_or_else(|| Error::new(format!("file {} has not been read", shown(file)))),
        }
    }
}

impl Step {
    /// Whether it plays a file from the start: it defines an input that has one, or gives it one.
    pub(super) fn starts_file(&self) -> bool {
        let Self::Put { object, settings, .. } = self else { return false };
        let names_file = settings.as_ref().is_none_or(|all| all.iter().any(|setting| setting.key == "file"));
        names_file && object.params.given("file")
    }
}
