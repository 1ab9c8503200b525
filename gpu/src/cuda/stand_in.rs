//! Builds and loads the stand-in for the driver in `tests/driver`, and the real NVRTC.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::fs::read_to_string;
use std::mem::forget;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Once, OnceLock};

use libloading::Library;

use super::compile::source;
use super::{Cuda, STAND_IN};
use crate::device::Device;
use crate::kernels::Kernel;

/// A device of its own, whose kernels run on the calling thread.
pub(crate) fn stand_in() -> Box<dyn Device> {
    Box::new(open())
}

pub(super) fn open() -> Cuda {
    load();
    let cuda = Cuda::new().unwrap();
    assert_eq!(cuda.identity.name, STAND_IN, "the real driver was loaded first");
    cuda
}

/// It has the stand-in, and links to NVRTC and `ptxas`.
pub(super) fn folder() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let folder = std::env::current_exe().unwrap().with_file_name("cuda-stand-in");
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/driver/build");
        let built = Command::new(script).arg(&folder).output().unwrap();
        assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        for kernel in Kernel::ALL {
            let built = read_to_string(folder.join(format!("{}.cu", kernel.name()))).unwrap_or_default();
            assert!(built == source(kernel), "tests/driver/build and kernels.rs differ over {kernel:?}");
        }
        folder
    })
}

/// `cudarc` asks for libraries by name, and gets those of that name that are already loaded.
pub(super) fn load() {
    static LOADED: Once = Once::new();
    let folder = folder();
    LOADED.call_once(|| {
        for name in ["builtins.so", "libnvrtc.so.12", "libcuda.so"] {
            // SAFETY: Their initialisers ask nothing of the program that loads them.
            forget(unsafe { Library::new(folder.join(name)) }.unwrap());
        }
    });
}

impl Cuda {
    /// One of this device's controls or counters. `tests/driver/context.h` lists them.
    fn number(&mut self, name: &CStr) -> &mut u64 {
        type Find = unsafe extern "C" fn(*const c_char) -> *mut u64;
        self.context.enter().unwrap();
        // SAFETY: The stand-in's function has this type. It returns null, or a number inside the context.
        unsafe { cudarc::driver::sys::culib().get::<Find>("stand_in_number").unwrap()(name.as_ptr()).as_mut() }.unwrap()
    }

    pub(super) fn control(&mut self, name: &CStr, value: u64) {
        *self.number(name) = value;
    }

    pub(super) fn count(&mut self, name: &CStr) -> u64 {
        *self.number(name)
    }
}
