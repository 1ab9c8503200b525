//! The sound files that commands name, and the paths that lead to them.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use thrum_protocol::{Class, Command, Error, Patch, Value, quote};

use super::Sound;

const KEY: &str = "file";
/// The characters of a path that a message repeats, from its end.
const SHOWN_LENGTH: usize = 80;

/// What came of reading some files, by the names that commands call them. A failure is kept for the
/// command that names the file, which knows the object and the line to report it with.
#[derive(Clone, Default)]
pub(crate) struct SoundFiles(BTreeMap<String, Result<Arc<Sound>, Error>>);

impl SoundFiles {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Result<Arc<Sound>, Error>> {
        self.0.get(name)
    }

    /// Reads a file, unless it is here already. Returns whether it can be played.
    pub(crate) fn add(&mut self, name: &str, read: impl FnOnce() -> Result<Arc<Sound>, Error>) -> bool {
        self.0.entry(name.to_owned()).or_insert_with(read).is_ok()
    }

    /// Reads the files of a patch's or a score's commands, up to the first that fails. `locate` turns
    /// what is written into a path, which becomes the file's name in the command.
    pub(crate) fn add_all<'a>(
        &mut self,
        commands: impl Iterator<Item = &'a mut Command>,
        locate: impl Fn(&str) -> PathBuf,
        mut read: impl FnMut(&Path, &str) -> Result<Arc<Sound>, Error>,
    ) {
        for command in commands {
            let Some(path) = file_of(command).map(|file| locate(&file)) else { continue };
            let name = path.to_string_lossy();
            rename_file(command, &name);
            if !self.add(&name, || read(&path, &name)) {
                break;
            }
        }
    }

    /// The part that one command needs.
    pub(crate) fn for_command(&self, command: &Command) -> Self {
        Self(
            file_of(command).and_then(|name| self.0.get(&name).cloned().map(|read| (name, read))).into_iter().collect(),
        )
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let cut_short = self.0.iter().filter(|(_, read)| read.as_ref().is_ok_and(|sound| sound.is_cut_short));
        cut_short.map(|(name, _)| format!("file {} is cut short; what is there is played", shown(name)))
    }
}

/// The sound file that a command names.
pub(crate) fn file_of(command: &Command) -> Option<String> {
    let (Command::Define { class: Class::Input, settings, .. } | Command::Set { settings, .. }) = command else {
        return None;
    };
    match &settings.iter().find(|setting| setting.key == KEY)?.value {
        Value::Text(name) => Some(name.clone()),
        Value::List(_) => None,
        other => Some(other.to_string()),
    }
}

/// For a command that names a sound file.
pub(crate) fn rename_file(command: &mut Command, name: &str) {
    if let Command::Define { settings, .. } | Command::Set { settings, .. } = command {
        settings.iter_mut().filter(|setting| setting.key == KEY).for_each(|setting| setting.value = name.into());
    }
}

pub(crate) fn commands_mut(patch: &mut Patch) -> impl Iterator<Item = &mut Command> {
    let objects = patch.objects.iter_mut().map(|entry| &mut entry.command);
    objects.chain(patch.score.iter_mut().map(|cue| &mut cue.command))
}

/// The folder that a file's paths start from, with every link resolved. For a pipe it is the current one.
pub(crate) fn folder_of(file: &Path) -> PathBuf {
    let real = file.canonicalize().ok().filter(|real| real.is_file());
    real.and_then(|real| Some(real.parent()?.to_owned()))
        .or_else(|| Path::new(".").canonicalize().ok())
        .unwrap_or_default()
}

/// The path of `file` from `folder`, which has no links. It is given from `home` if it lies below that.
pub(crate) fn join(folder: &Path, file: &str, home: &Path) -> PathBuf {
    let (mut path, mut steps) = (folder.to_owned(), Path::new(file).components().peekable());
    // Any later `..` may follow a link, so only the disk can tell where it leads.
    while let Some(step) = steps.next_if(|step| matches!(step, Component::CurDir | Component::ParentDir)) {
        if step == Component::ParentDir {
            path.pop();
        }
    }
    path.extend(steps);
    match path.strip_prefix(home) {
        Ok(below) if below.as_os_str().is_empty() => ".".into(),
        Ok(below) => below.to_owned(),
        Err(_) => path,
    }
}

/// A path as a message shows it. A long one keeps its end, which is the name of the file.
pub(crate) fn shown(path: &str) -> String {
    match path.char_indices().nth_back(SHOWN_LENGTH - 1) {
        Some((start, _)) if start > 0 => format!("...{}", quote(&path[start..])),
        _ => quote(path),
    }
}
