//! A context on a device, with its kernels and one stream.
//!
//! The context is Thrum's own, so that a failure ends with it. Destroying it frees its memory, modules and stream.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{CString, c_void};
use std::ptr::{from_mut, null_mut};
use std::slice;
use std::thread::{sleep, yield_now};
use std::time::{Duration, Instant};

use cudarc::driver::sys::{self, CUresult};

use super::compile::entry;
use super::driver::{Card, check};
use crate::device::{Fault, Launch};
use crate::kernels::{Kernel, THREADS};

/// A wait that has gone on for this long has missed any live block, and so stops spinning.
const SPIN: Duration = Duration::from_millis(25);
const NAP: Duration = Duration::from_micros(200);
const WORD: usize = size_of::<u32>();

/// Words on the device.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub address: u64,
    pub words: usize,
}

impl Span {
    pub(super) fn part(self, offset: usize, words: usize) -> Option<Self> {
        (offset.checked_add(words)? <= self.words)
            .then(|| Self { address: self.address + (WORD * offset) as u64, words })
    }
}

/// Words on the host that the device can reach by itself.
///
/// It must not be used between a copy and the next wait, after a wait that failed, or once its context has gone.
pub(super) struct Pinned {
    start: *mut u32,
    words: usize,
}

impl Pinned {
    pub(super) fn words(&mut self) -> &mut [u32] {
        // SAFETY: It owns so many words, which were zeroed at first, and no copy is under way.
        unsafe { slice::from_raw_parts_mut(self.start, self.words) }
    }
}

/// Commands that are ready to replay.
pub(super) struct Graph(sys::CUgraphExec);

/// All but `new` and `enter` need it to have been entered on this thread.
pub(super) struct Context {
    handle: sys::CUcontext,
    stream: sys::CUstream,
    event: sys::CUevent,
    functions: Vec<sys::CUfunction>,
    is_hung: Cell<bool>,
}

// SAFETY: The driver's handles belong to no thread. Each call to a device enters its context first.
unsafe impl Send for Context {}
// SAFETY: As for a context.
unsafe impl Send for Graph {}
// SAFETY: It is the only owner of its memory.
unsafe impl Send for Pinned {}

impl Context {
    /// Takes an image of each kernel, and leaves the context entered.
    pub(super) fn new(card: &Card, images: &[Vec<u8>]) -> Result<Self, Fault> {
        let mut handle = null_mut();
        // SAFETY: It writes one handle.
        check(unsafe { sys::cuCtxCreate_v2(&mut handle, 0, card.handle) })?;
        let mut context =
            Self { handle, stream: null_mut(), event: null_mut(), functions: Vec::new(), is_hung: Cell::new(false) };
        // SAFETY: Each writes one handle.
        unsafe {
            check(sys::cuStreamCreate(&mut context.stream, sys::CUstream_flags::CU_STREAM_NON_BLOCKING as u32))?;
            check(sys::cuEventCreate(&mut context.event, sys::CUevent_flags::CU_EVENT_DISABLE_TIMING as u32))?;
        }
        for (kernel, image) in Kernel::ALL.into_iter().zip(images) {
            let name = CString::new(entry(kernel)).unwrap_or_default();
            let (mut module, mut function) = (null_mut(), null_mut());
            // SAFETY: The image is whole, as NVRTC made it, and the name ends in a zero.
            unsafe {
                check(sys::cuModuleLoadData(&mut module, image.as_ptr().cast()))?;
                check(sys::cuModuleGetFunction(&mut function, module, name.as_ptr()))?;
            }
            context.functions.push(function);
        }
        Ok(context)
    }

    pub(super) fn enter(&self) -> Result<(), Fault> {
        // SAFETY: The context is live.
        check(unsafe { sys::cuCtxSetCurrent(self.handle) })
    }

    /// Whether work may still be running that will never end. To free anything would wait for it.
    pub(super) fn is_hung(&self) -> bool {
        self.is_hung.get()
    }

    pub(super) fn allocate(&self, words: usize) -> Result<Span, Fault> {
        let mut address = 0;
        // SAFETY: It writes one address.
        check(unsafe { sys::cuMemAlloc_v2(&mut address, bytes(words)?) })?;
        Ok(Span { address, words })
    }

    pub(super) fn free(&self, span: Span) -> Result<(), Fault> {
        // SAFETY: The driver checks the address, which is not the host's.
        check(unsafe { sys::cuMemFree_v2(span.address) })
    }

    pub(super) fn pin(&self, words: usize) -> Result<Pinned, Fault> {
        let mut start = null_mut();
        // SAFETY: It writes one pointer, and on success there are so many words there, aligned to a page.
        unsafe {
            check(sys::cuMemHostAlloc(&mut start, bytes(words)?, 0))?;
            start.cast::<u32>().write_bytes(0, words);
        }
        Ok(Pinned { start: start.cast(), words })
    }

    pub(super) fn unpin(&self, pinned: Pinned) -> Result<(), Fault> {
        // SAFETY: The driver allocated it, and this is its last use.
        check(unsafe { sys::cuMemFreeHost(pinned.start.cast()) })
    }

    /// Starts to copy as many words as both have. So do `fetch` and `copy`.
    pub(super) fn send(&self, from: &Pinned, to: Span) -> Result<(), Fault> {
        let size = WORD * to.words.min(from.words);
        // SAFETY: The pinned memory is long enough, and is left alone until the next wait.
        check(unsafe { sys::cuMemcpyHtoDAsync_v2(to.address, from.start.cast(), size, self.stream) })
    }

    pub(super) fn fetch(&self, from: Span, to: &mut Pinned) -> Result<(), Fault> {
        let size = WORD * to.words.min(from.words);
        // SAFETY: The pinned memory is long enough, and is left alone until the next wait.
        check(unsafe { sys::cuMemcpyDtoHAsync_v2(to.start.cast(), from.address, size, self.stream) })
    }

    pub(super) fn copy(&self, from: Span, to: Span) -> Result<(), Fault> {
        let size = WORD * to.words.min(from.words);
        // SAFETY: The stream is live, and only the device's memory is touched.
        check(unsafe { sys::cuMemcpyDtoDAsync_v2(to.address, from.address, size, self.stream) })
    }

    pub(super) fn clear(&self, span: Span) -> Result<(), Fault> {
        // SAFETY: The stream is live, and only the device's memory is touched.
        check(unsafe { sys::cuMemsetD32Async(span.address, 0, span.words, self.stream) })
    }

    /// The arrays are in the order of `frame.cu`.
    pub(super) fn launch(&self, launch: &Launch, mut arrays: [u64; 6]) -> Result<(), Fault> {
        let mut arguments = launch.arguments;
        let mut pointers = [null_mut::<c_void>(); 10];
        let each = arrays.iter_mut().map(|array| from_mut(array).cast());
        let each = each.chain(arguments.iter_mut().map(|argument| from_mut(argument).cast()));
        pointers.iter_mut().zip(each).for_each(|(pointer, value)| *pointer = value);
        let (function, pointers) = (self.functions[launch.kernel as usize], pointers.as_mut_ptr());
        // SAFETY: There is a pointer for each of the frame's parameters, and the driver copies them before it returns.
        check(unsafe {
            sys::cuLaunchKernel(function, launch.groups, 1, 1, THREADS, 1, 1, 0, self.stream, pointers, null_mut())
        })
    }

    /// Makes a graph of what `issue` starts, none of which runs.
    pub(super) fn capture(&self, issue: impl FnOnce() -> Result<(), Fault>) -> Result<Graph, Fault> {
        let mode = sys::CUstreamCaptureMode::CU_STREAM_CAPTURE_MODE_THREAD_LOCAL;
        // SAFETY: The stream is live.
        check(unsafe { sys::cuStreamBeginCapture_v2(self.stream, mode) })?;
        let issued = issue();
        let (mut draft, mut graph) = (null_mut(), null_mut());
        // SAFETY: Each call writes one handle. The draft is used only if it was made, and the graph does not need it.
        unsafe {
            let ended = check(sys::cuStreamEndCapture(self.stream, &mut draft));
            let made = issued.and(ended).and_then(|()| check(sys::cuGraphInstantiateWithFlags(&mut graph, draft, 0)));
            if !draft.is_null() {
                sys::cuGraphDestroy(draft);
            }
            made.map(|()| Graph(graph))
        }
    }

    pub(super) fn replay(&self, graph: &Graph) -> Result<(), Fault> {
        // SAFETY: The graph and the stream are live.
        check(unsafe { sys::cuGraphLaunch(graph.0, self.stream) })
    }

    /// If this fails, so will the next call that matters.
    pub(super) fn discard(&self, graph: Graph) {
        // SAFETY: The graph is live, and this is its last use.
        unsafe { sys::cuGraphExecDestroy(graph.0) };
    }

    /// Waits for all that has been started. The driver's own waits have no limit.
    pub(super) fn wait(&self, patience: Duration) -> Result<(), Fault> {
        // SAFETY: The event and the stream are live.
        check(unsafe { sys::cuEventRecord(self.event, self.stream) })?;
        let start = Instant::now();
        loop {
            // SAFETY: The event is live.
            let state = unsafe { sys::cuEventQuery(self.event) };
            if state != CUresult::CUDA_ERROR_NOT_READY {
                return check(state);
            }
            match start.elapsed() {
                waited if waited > patience => {
                    self.is_hung.set(true);
                    return Err(Fault::Lost(format!("The GPU gave no answer in {} s", patience.as_secs_f32())));
                }
                waited if waited > SPIN => sleep(NAP),
                _ => yield_now(),
            }
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        if !self.is_hung() {
            // SAFETY: The context is live, and this is its last use.
            unsafe { sys::cuCtxDestroy_v2(self.handle) };
        }
    }
}

fn bytes(words: usize) -> Result<usize, Fault> {
    words.max(1).checked_mul(WORD).ok_or_else(|| Fault::Memory(format!("No GPU has room for {words} numbers")))
}
