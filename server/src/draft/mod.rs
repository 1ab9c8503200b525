//! A file that is written beside its target, and replaces that only when it is whole. So after an error, a kill or a power
//! cut, the target is the old file or the new one.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use tempfile::{Builder, TempPath};

/// It is removed if it is dropped.
pub(crate) struct Draft {
    file: File,
    target: PathBuf,
    /// Absent for a device such as `/dev/null`, which must be written to and not replaced.
    part: Option<TempPath>,
}

impl Draft {
    /// As `.thrum-XXXXXX`, for a path that a user gave on the command line.
    pub(crate) fn hidden(target: &Path) -> io::Result<Self> {
        let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
        if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Ok(Self { file: File::options().write(true).open(&target)?, target, part: None });
        }
        Self::beside(&target, Builder::new().prefix(".thrum-"), |path| File::create_new(path))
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
        // Some file systems have no permissions to carry over.
        _ = target.metadata().and_then(|old| file.set_permissions(old.permissions()));
        Ok(Self { file, target: target.to_owned(), part: Some(part) })
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(crate) fn target(&self) -> &Path {
        &self.target
    }

    /// Has it stay even if it is dropped, and says where.
    pub(crate) fn spare(&mut self) -> &Path {
        self.part.iter_mut().for_each(|part| part.disable_cleanup(true));
        self.part.as_deref().unwrap_or(&self.target)
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        let Some(part) = self.part else { return Ok(()) };
        self.file.sync_all()?;
        part.persist(&self.target)?;
        // So that the new name lasts. Not every system can sync a folder.
        _ = File::open(folder_of(&self.target)).and_then(|folder| folder.sync_all());
        Ok(())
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

pub(crate) fn failure(target: &Path) -> String {
    format!("cannot write {}", target.display())
}

/// The folder that a file is in, or would be.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn stem(target: &Path) -> OsString {
    OsString::from_iter([target.file_name().unwrap_or_default(), ".".as_ref()])
}
