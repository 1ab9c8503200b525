//! Files that have no name until they are whole. Only Linux has them, and not on every file system.

use std::fs::File;
use std::io;
use std::path::Path;

use tempfile::{Builder, TempPath};

/// Another is named first, since a render must not learn at its end that this cannot be done.
pub(super) fn create(folder: &Path) -> Option<File> {
    open(folder).and_then(|trial| name(&trial, folder)).and_then(|_| open(folder)).ok()
}

/// Gives one a hidden name in its folder.
pub(super) fn name(file: &File, folder: &Path) -> io::Result<TempPath> {
    Ok(Builder::new().prefix(super::HIDDEN).make_in(folder, |path| link(file, path))?.into_temp_path())
}

cfg_select! {
    target_os = "linux" => {
        use std::os::fd::AsRawFd;

        use rustix::fs::{self, AtFlags, CWD, Mode, OFlags};

        fn open(folder: &Path) -> io::Result<File> {
            Ok(fs::open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from(0o666))?.into())
        }

        fn link(file: &File, path: &Path) -> io::Result<()> {
            Ok(fs::linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
        }
    }
    _ => {
        fn open(_folder: &Path) -> io::Result<File> {
            Err(io::ErrorKind::Unsupported.into())
        }

        fn link(_file: &File, _path: &Path) -> io::Result<()> {
            Err(io::ErrorKind::Unsupported.into())
        }
    }
}
