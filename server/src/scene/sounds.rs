//! The sound files that inputs play.
//!
//! The scene never touches the disk. Whoever gives it a command that names a file has read the file
//! first, and offers it. The scene keeps a sound for as long as an input names it.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use thrum_protocol::{Error, Params};

use super::resolve::Step;
pub(crate) use crate::sound::Signal;
use crate::sound::{Sound, SoundFiles, shown};

#[derive(Clone, Default)]
pub(crate) struct Sounds {
    pub(super) offered: SoundFiles,
    /// The latest contents of each file that an input names.
    kept: BTreeMap<String, Arc<Sound>>,
    /// For each input that plays a file: the file's name, and the contents that it began on.
    playing: BTreeMap<String, (String, Weak<Sound>)>,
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

    /// Keeps the sound that a step needs, and lets go of one that it leaves unused. Returns whether the
    /// step names an input's file again and finds other contents in it.
    pub(super) fn follow(&mut self, step: &Step) -> bool {
        let (input, file) = match step {
            Step::Put { object, settings, .. } => {
                let names_file = settings.as_ref().is_none_or(|all| all.iter().any(|setting| setting.key == "file"));
                match object.params.word("file") {
                    Some(_) if !names_file => return false,
                    file => (&object.name, file),
                }
            }
            Step::Remove(name) => (name, None),
            _ => return false,
        };
        let old = self.playing.remove(input);
        let mut has_changed = false;
        if let Some((file, sound)) = file.and_then(|file| Some((file, self.sound(file).ok()?.clone()))) {
            let contents = Arc::downgrade(&sound);
            has_changed = old.as_ref().is_some_and(|(name, began)| name == file && !began.ptr_eq(&contents));
            self.playing.insert(input.clone(), (file.to_owned(), contents));
            self.kept.insert(file.to_owned(), sound);
        }
        if let Some((file, _)) = old.filter(|(file, _)| self.playing.values().all(|(other, _)| other != file)) {
            self.kept.remove(&file);
        }
        has_changed
    }

    fn sound(&self, file: &str) -> Result<&Arc<Sound>, Error> {
        match self.offered.get(file) {
            Some(read) => read.as_ref().map_err(Error::clone),
            None => self.kept.get(file).ok_or_else(|| Error::new(format!("file {} has not been read", shown(file)))),
        }
    }
}
