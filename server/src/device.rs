//! The process's GPU. It is opened once, when it is first wanted.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use thrum_gpu::{BackEnd, Fault, Gpu, Identity};

/// What steps the plates, membranes and rooms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Choice {
    /// A GPU for those that it steps much faster
    Auto,
    #[default]
    Cpu,
    Cuda,
    /// Metal or Vulkan
    Wgpu,
}

pub(crate) struct Accelerator {
    pub identity: Identity,
    gpu: Mutex<Gpu>,
    /// Why it no longer works.
    loss: OnceLock<Fault>,
}

impl Choice {
    /// Under `auto`, a machine with no GPU that works simply has none.
    pub(crate) fn accelerator(self) -> Result<Option<&'static Accelerator>, Fault> {
        static OPENED: [OnceLock<Result<Accelerator, Fault>>; 4] = [const { OnceLock::new() }; _];
        let open = || match self {
            Self::Cuda => Gpu::open(BackEnd::Cuda, true),
            Self::Wgpu => Gpu::open(BackEnd::Wgpu, true),
            Self::Auto | Self::Cpu => Gpu::open(BackEnd::Cuda, false).or_else(|_| Gpu::open(BackEnd::Wgpu, false)),
        };
        let opened = || OPENED[self as usize].get_or_init(|| open().map(Accelerator::new)).as_ref();
        match self {
            Self::Cpu => Ok(None),
            Self::Auto => Ok(opened().ok().filter(|accelerator| !accelerator.identity.is_software)),
            Self::Cuda | Self::Wgpu => opened().map(Some).map_err(Fault::clone),
        }
    }
}

impl Accelerator {
    fn new(gpu: Gpu) -> Self {
        Self { identity: gpu.identity().clone(), gpu: Mutex::new(gpu), loss: OnceLock::new() }
    }

    /// Waits for its turn, so it is never for the audio thread.
    pub(crate) fn with<T>(&self, work: impl FnOnce(&mut Gpu) -> Result<T, Fault>) -> Result<T, Fault> {
        let mut gpu: MutexGuard<'_, Gpu> = self.gpu.lock().unwrap_or_else(PoisonError::into_inner);
        work(&mut gpu).inspect_err(|fault| {
            if matches!(fault, Fault::Lost(_)) {
                self.loss.get_or_init(|| fault.clone());
            }
        })
    }

    pub(crate) fn loss(&self) -> Option<&Fault> {
        self.loss.get()
    }
}
