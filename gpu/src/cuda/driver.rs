//! Loads NVIDIA's driver, finds its best device, and puts its errors into words.

#![allow(unsafe_code)]

use std::ffi::CStr;
use std::ptr::null;

use cudarc::driver::sys::{self, CUdevice, CUdevice_attribute as Attribute, CUresult};

use crate::device::Fault;

/// All that the back end calls. `cudarc` panics at one that is missing.
const SYMBOLS: &str = "cuCtxCreate_v2 cuCtxDestroy_v2 cuCtxSetCurrent cuDeviceGet cuDeviceGetAttribute \
    cuDeviceGetCount cuDeviceGetName cuEventCreate cuEventQuery cuEventRecord cuGetErrorString cuGraphDestroy \
    cuGraphExecDestroy cuGraphInstantiateWithFlags cuGraphLaunch cuInit cuLaunchKernel cuMemAlloc_v2 cuMemFreeHost \
    cuMemFree_v2 cuMemHostAlloc cuMemcpyDtoDAsync_v2 cuMemcpyDtoHAsync_v2 cuMemcpyHtoDAsync_v2 cuMemsetD32Async \
    cuModuleGetFunction cuModuleLoadData cuStreamBeginCapture_v2 cuStreamCreate cuStreamEndCapture";

/// A device. That there is one shows that the driver is loaded and whole.
pub(super) struct Card {
    pub handle: CUdevice,
    pub name: String,
    /// Such as 86, for compute capability 8.6.
    pub architecture: i32,
    multiprocessors: i32,
}

impl Card {
    /// The one with the most multiprocessors, and the first of those.
    pub(super) fn best() -> Result<Self, Fault> {
        load()?;
        let mut count = 0;
        // SAFETY: No flags are defined, and the count is one number.
        unsafe {
            let started = sys::cuInit(0);
            if started != CUresult::CUDA_ERROR_NO_DEVICE {
                check(started)?;
                check(sys::cuDeviceGetCount(&mut count))?;
            }
        }
        let cards = (0..count).rev().map(Self::at).collect::<Result<Vec<_>, _>>()?;
        cards.into_iter().max_by_key(|card| card.multiprocessors).ok_or_else(|| {
            Fault::Absent("NVIDIA's driver finds no GPU. See what nvidia-smi lists, and CUDA_VISIBLE_DEVICES".into())
        })
    }

    fn at(ordinal: i32) -> Result<Self, Fault> {
        let (mut handle, mut name) = (0, [0_u8; 256]);
        // SAFETY: The handle is one number, and the name is given less room than it has.
        unsafe {
            check(sys::cuDeviceGet(&mut handle, ordinal))?;
            check(sys::cuDeviceGetName(name.as_mut_ptr().cast(), name.len() as i32 - 1, handle))?;
        }
        let ask = |attribute| {
            let mut value = 0;
            // SAFETY: It writes one number.
            check(unsafe { sys::cuDeviceGetAttribute(&mut value, attribute, handle) }).map(|()| value)
        };
        Ok(Self {
            handle,
            name: CStr::from_bytes_until_nul(&name).unwrap_or_default().to_string_lossy().into_owned(),
            architecture: 10 * ask(Attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?
                + ask(Attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?,
            multiprocessors: ask(Attribute::CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)?,
        })
    }
}

fn load() -> Result<(), Fault> {
    const INSTALL: &str = "Install version 525 or later, or use wgpu";
    // SAFETY: The driver's initialisers ask nothing of the program that loads it.
    let library = unsafe { sys::is_culib_present().then(|| sys::culib()) };
    let library = library.ok_or_else(|| Fault::Absent(format!("NVIDIA's driver is missing. {INSTALL}")))?;
    // SAFETY: The symbol is looked up and never used.
    match SYMBOLS.split(' ').find(|&name| unsafe { library.get::<*const ()>(name) }.is_err()) {
        Some(name) => Err(Fault::Absent(format!("NVIDIA's driver is too old to have {name}. {INSTALL}"))),
        None => Ok(()),
    }
}

/// Takes what a call to the driver returned.
pub(super) fn check(result: CUresult) -> Result<(), Fault> {
    if result == CUresult::CUDA_SUCCESS {
        return Ok(());
    }
    if result == CUresult::CUDA_ERROR_OUT_OF_MEMORY {
        return Err(Fault::Memory("the GPU is out of memory".into()));
    }
    let mut text = null();
    // SAFETY: The driver leaves the pointer null, or points it at a string that lasts for ever.
    let text = unsafe {
        sys::cuGetErrorString(result, &mut text);
        if text.is_null() { c"unknown error" } else { CStr::from_ptr(text) }
    };
    Err(Fault::Lost(format!("CUDA failed with error {} ({})", result as u32, text.to_string_lossy())))
}
