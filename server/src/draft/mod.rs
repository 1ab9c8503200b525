//! A file that is written beside its target, and replaces that only when it is whole. So after an error, a kill or a power
//! cut, the target is the old file or the new one.

mod nameless;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use tempfile::{Builder, TempPath};

const HIDDEN: &str = ".thrum-";

/// It is removed if it is dropped.
pub(crate) struct Draft {
    file: File,
    target: PathBuf,
    part: Part,
}

enum Part {
    /// A device such as `/dev/null` must be written to, and not replaced.
    InPlace,
    Named(TempPath),
    /// Not even a kill leaves it behind.
    Nameless,
}

impl Draft {
    /// For a path that a user gave on the command line. It has no name where the system allows that, or else is `.thrum-XXXXXX`.
    pub(crate) fn hidden(target: &Path) -> io::Result<Self> {
        let target = target.canonicalize().unwrap_or_else(|_| end_of_links(target));
        if target.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Ok(Self { file: File::options().write(true).open(&target)?, target, part: Part::InPlace });
        }
        match nameless::create(folder_of(&target)) {
            Some(file) => Ok(Self::replacing(&target, file, Part::Nameless)),
            None => Self::beside(&target, Builder::new().prefix(HIDDEN), |path| File::create_new(path)),
        }
    }

    /// As `NAME.XXXXXX.part.EXTENSION`, for what is still worth having if it is cut short.
    pub(crate) fn visible(target: &Path, extension: &str) -> io::Result<Self> {
        let (prefix, suffix) = (stem(target), format!(".part.{extension}"));
        Self::beside(target, Builder::new().prefix(&prefix).suffix(&suffix), |path| File::create_new(path))
    }

    /// As `NAME.part`, so that kills leave no more than one. The caller must be the only one to write it.
    pub(crate) fn sole(target: &Path) -> io::Result<Self> {
        Self::beside(target, Builder::new().prefix(&stem(target)).rand_bytes(0).suffix("part"), |path| {
            File::create(path)
        })
    }

    fn beside(target: &Path, name: &Builder<'_, '_>, create: fn(&Path) -> io::Result<File>) -> io::Result<Self> {
        // Its own error would name the draft.
        folder_of(target).metadata()?;
        let (file, part) = name.make_in(folder_of(target), create)?.into_parts();
        Ok(Self::replacing(target, file, Part::Named(part)))
    }

    fn replacing(target: &Path, file: File, part: Part) -> Self {
        // Some file systems have no permissions to carry over.
        _ = target.metadata().and_then(|old| file.set_permissions(old.permissions()));
        Self { file, target: target.to_owned(), part }
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(crate) fn target(&self) -> &Path {
        &self.target
    }

    /// Has it stay even if it is dropped, and says where.
    pub(crate) fn spare(&mut self) -> &Path {
        let Part::Named(part) = &mut self.part else { return &self.target };
        part.disable_cleanup(true);
        part
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        if matches!(self.part, Part::InPlace) {
            return Ok(());
        }
        let folder = File::open(folder_of(&self.target));
        self.file.sync_all()?;
        self.take_its_place()?;
        // So that the new name lasts. Not every system can sync a folder.
        _ = folder.and_then(|folder| folder.sync_all());
        Ok(())
    }

    fn take_its_place(self) -> io::Result<()> {
        let part = match self.part {
            Part::InPlace => return Ok(()),
            Part::Named(part) => part,
            Part::Nameless => nameless::name(&self.file, folder_of(&self.target))?,
        };
        Ok(part.persist(&self.target)?)
    }

    pub(crate) fn commit_with(mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes).and_then(|()| self.commit())
    }

    /// [`Self::commit`], with an error that names the file.
    pub(crate) fn publish(self) -> anyhow::Result<()> {
        let failure = failure(&self.target);
        self.commit().context(failure)
    }
}

/// A whole file, by way of a hidden draft.
pub(crate) fn write(target: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    Draft::hidden(target).and_then(|draft| draft.commit_with(bytes)).with_context(|| failure(target))
}

/// The same for one of thousands, which is not worth waiting for the disk over. A power cut can spoil it.
pub(crate) fn write_in_haste(target: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    let write = |mut draft: Draft| draft.file.write_all(bytes).and_then(|()| draft.take_its_place());
    Draft::hidden(target).and_then(write).with_context(|| failure(target))
}

pub(crate) fn failure(target: &Path) -> String {
    format!("cannot write {}", target.display())
}

/// The folder that a file is in, or would be.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a link leads whose file does not exist yet.
fn end_of_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |path: &PathBuf| Some(folder_of(path).join(path.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

fn stem(target: &Path) -> OsString {
    OsString::from_iter([target.file_name().unwrap_or_default(), ".".as_ref()])
}
