//! An open device, and the submissions that go to it.

use std::sync::mpsc::{Receiver, Sender, channel};

use crate::block::{Block, Cast, HEADER, Submission};
use crate::device::{Buffer, Device, Fault, Identity};
use crate::resident::Lease;
use crate::{cuda, portable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BackEnd {
    Cuda,
    /// Metal or Vulkan.
    Wgpu,
}

pub struct Gpu {
    pub(crate) device: Box<dyn Device>,
    /// The buffers of residents that have been dropped.
    returns: (Sender<Buffer>, Receiver<Buffer>),
    submission: Submission,
    results: Vec<u32>,
}

impl Gpu {
    /// Opens the back end's best device, and compiles the kernels for it. That may be the CPU in disguise, if
    /// `or_software`.
    pub fn open(back_end: BackEnd, or_software: bool) -> Result<Self, Fault> {
        Ok(Self::new(match back_end {
            BackEnd::Cuda => cuda::open()?,
            BackEnd::Wgpu => portable::open(or_software)?,
        }))
    }

    pub(crate) fn new(device: Box<dyn Device>) -> Self {
        Self { device, returns: channel(), submission: Submission::default(), results: Vec::new() }
    }

    pub fn identity(&self) -> &Identity {
        self.device.identity()
    }

    /// Sees whether so many bytes more would fit.
    pub fn try_holding(&mut self, bytes: usize) -> Result<(), Fault> {
        drop(self.lease(bytes.div_ceil(4))?);
        self.free_the_returned();
        Ok(())
    }

    pub(crate) fn lease(&mut self, words: usize) -> Result<Lease, Fault> {
        self.free_the_returned();
        Ok(Lease { buffer: self.device.allocate(words)?, returns: self.returns.0.clone() })
    }

    fn free_the_returned(&mut self) {
        self.returns.1.try_iter().for_each(|buffer| self.device.free(buffer));
    }

    /// Runs blocks in order, in one submission. Only the first may be real. Returns the results, for
    /// [`Block::replay`].
    pub fn run(&mut self, cast: &mut Cast<'_>, blocks: &mut [&mut Block]) -> Result<&[u32], Fault> {
        self.free_the_returned();
        if blocks.iter().any(|block| block.needs_spares()) {
            let embeds = cast.embeds.iter_mut().map(|embed| &mut embed.resident);
            for resident in cast.residents.iter_mut().chain(embeds).filter(|resident| resident.spare.is_none()) {
                resident.spare = Some(self.lease(resident.form.motion)?);
            }
        }
        let out = &mut self.submission;
        out.orders.0.clear();
        out.orders.0.resize(HEADER * blocks.iter().map(|block| block.headers()).sum::<usize>(), 0);
        out.commands.clear();
        (out.results, out.headers) = (0, 0);
        blocks.iter_mut().for_each(|block| block.write(cast, out));
        self.results.resize(out.results, 0);
        self.device.run(&out.orders.0, &out.commands, &mut self.results)?;
        Ok(&self.results)
    }
}
