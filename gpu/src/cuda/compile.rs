//! Compiles the kernels with NVRTC.

#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::{CString, c_char};
use std::ptr::{null, null_mut};
use std::sync::{Arc, Mutex, PoisonError};

use cudarc::nvrtc::sys::{self, nvrtcProgram, nvrtcResult};

use crate::device::Fault;
use crate::kernels::Kernel;

const INSTALL: &str = "Install CUDA 12's NVRTC (libnvrtc12, or nvidia-cuda-nvrtc-cu12 from PyPI), and put its folder \
                       on the library path";

/// All that this file calls. `cudarc` panics at one that is missing.
const SYMBOLS: &str = "nvrtcCompileProgram nvrtcCreateProgram nvrtcDestroyProgram nvrtcGetCUBIN nvrtcGetCUBINSize \
    nvrtcGetNumSupportedArchs nvrtcGetPTX nvrtcGetPTXSize nvrtcGetProgramLog nvrtcGetProgramLogSize \
    nvrtcGetSupportedArchs";

/// Each has an architecture, such as 86 for compute capability 8.6.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    /// Machine code, which even a driver older than the compiler can load.
    Machine(i32),
    /// PTX, which the driver translates for a device newer than the compiler.
    Ptx(i32),
}

/// The name by which the driver knows a kernel.
pub(super) fn entry(kernel: Kernel) -> String {
    format!("thrum_{}", kernel.name())
}

pub(super) fn source(kernel: Kernel) -> String {
    let framed = include_str!("../../kernels/frame.cu").replace("BODY\n", kernel.body());
    format!("#define KERNEL {}\n#define SCRATCH {}\n{framed}", entry(kernel), kernel.scratch())
}

/// Shows that NVRTC is loaded and whole.
pub(super) struct Compiler(());

impl Compiler {
    pub(super) fn load() -> Result<Self, Fault> {
        // SAFETY: NVRTC's initialisers ask nothing of the program that loads it.
        let library = unsafe { sys::is_culib_present().then(|| sys::culib()) };
        let library = library.ok_or_else(|| Fault::Absent(format!("CUDA's compiler, NVRTC, is missing. {INSTALL}")))?;
        // SAFETY: The symbol is looked up and never used.
        match SYMBOLS.split(' ').find(|&name| unsafe { library.get::<*const ()>(name) }.is_err()) {
            Some(name) => Err(Fault::Absent(format!("This NVRTC is too old to have {name}. {INSTALL}"))),
            None => Ok(Self(())),
        }
    }

    /// The best that it can make for a device of this architecture.
    pub(super) fn target(&self, architecture: i32) -> Result<Target, Fault> {
        let mut count = 0;
        // SAFETY: It writes one number.
        check(unsafe { sys::nvrtcGetNumSupportedArchs(&mut count) })?;
        let mut known = vec![0; count as usize];
        // SAFETY: It writes as many numbers as it has just counted.
        check(unsafe { sys::nvrtcGetSupportedArchs(known.as_mut_ptr()) })?;
        match known.into_iter().filter(|&known| known <= architecture).max() {
            Some(best) if best == architecture => Ok(Target::Machine(best)),
            Some(best) => Ok(Target::Ptx(best)),
            None => Err(Fault::Absent(format!(
                "This NVRTC cannot compile for a GPU of compute capability {}.{}. Install an older one, or use wgpu",
                architecture / 10,
                architecture % 10
            ))),
        }
    }

    /// An image of each kernel, in order. They take seconds to make, so they are kept.
    pub(super) fn images(&self, target: Target) -> Result<Arc<[Vec<u8>]>, Fault> {
        static MADE: Mutex<BTreeMap<Target, Arc<[Vec<u8>]>>> = Mutex::new(BTreeMap::new());
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(images) = made.get(&target) {
            return Ok(images.clone());
        }
        let images = Kernel::ALL.into_iter().map(|kernel| compile(kernel, target)).collect::<Result<_, _>>()?;
        Ok(made.entry(target).or_insert(images).clone())
    }
}

fn compile(kernel: Kernel, target: Target) -> Result<Vec<u8>, Fault> {
    let text = |text: String| CString::new(text).unwrap_or_default();
    let (source, name) = (text(source(kernel)), text(format!("{}.cu", kernel.name())));
    let architecture = text(match target {
        Target::Machine(number) => format!("--gpu-architecture=sm_{number}"),
        Target::Ptx(number) => format!("--gpu-architecture=compute_{number}"),
    });
    let options = [architecture.as_c_str(), c"--ftz=true", c"--prec-div=true"].map(|option| option.as_ptr());

    let mut handle = null_mut();
    // SAFETY: Both strings end in a zero, and there are no headers.
    check(unsafe { sys::nvrtcCreateProgram(&mut handle, source.as_ptr(), name.as_ptr(), 0, null(), null()) })?;
    let program = Program(handle);
    // SAFETY: The program is live, and there are so many options, each ending in a zero.
    if check(unsafe { sys::nvrtcCompileProgram(program.0, options.len() as i32, options.as_ptr()) }).is_err() {
        let log = program.output(sys::nvrtcGetProgramLogSize, sys::nvrtcGetProgramLog)?;
        let log = String::from_utf8_lossy(&log);
        let log = log.trim_end_matches(['\0', '\n', '.']);
        return Err(Fault::Absent(format!("NVRTC could not compile the {} kernel: {log}. {INSTALL}", kernel.name())));
    }
    match target {
        Target::Machine(_) => program.output(sys::nvrtcGetCUBINSize, sys::nvrtcGetCUBIN),
        Target::Ptx(_) => program.output(sys::nvrtcGetPTXSize, sys::nvrtcGetPTX),
    }
}

fn check(result: nvrtcResult) -> Result<(), Fault> {
    match result as u32 {
        0 => Ok(()),
        code => Err(Fault::Absent(format!("NVRTC failed with error {code}. {INSTALL}"))),
    }
}

struct Program(nvrtcProgram);

impl Program {
    /// Takes the pair of calls that measure and fetch one of its outputs.
    fn output(
        &self,
        measure: unsafe fn(nvrtcProgram, *mut usize) -> nvrtcResult,
        fetch: unsafe fn(nvrtcProgram, *mut c_char) -> nvrtcResult,
    ) -> Result<Vec<u8>, Fault> {
        let mut size = 0;
        // SAFETY: The program is live, and the call writes one number.
        check(unsafe { measure(self.0, &mut size) })?;
        let mut bytes = vec![0_u8; size];
        // SAFETY: The call writes as many bytes as were measured.
        check(unsafe { fetch(self.0, bytes.as_mut_ptr().cast()) })?;
        Ok(bytes)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // SAFETY: The program is live, and this is its last use.
        unsafe { sys::nvrtcDestroyProgram(&mut self.0) };
    }
}
