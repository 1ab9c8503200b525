//! What a back end does: it holds buffers of 32-bit words, and runs kernels on them.

use std::fmt;
use std::time::Duration;

use crate::kernels::Kernel;

/// A device that takes longer than this over one submission counts as lost.
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);

/// Names a buffer on one device. No name is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Buffer(pub u64);

/// Each sees all that those before it wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Command {
    Launch(Launch),
    /// The two are as long as each other.
    Copy {
        from: Buffer,
        to: Buffer,
    },
    Clear(Buffer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Launch {
    pub kernel: Kernel,
    /// At least one.
    pub groups: u32,
    /// The kernel's `motion` and `shape`, and for an embed its `own_motion` and `own_shape`. All are different.
    pub actor: [Buffer; 2],
    pub embed: Option<[Buffer; 2]>,
    /// Its `header`, `first_step`, `steps` and `mode`.
    pub arguments: [u32; 4],
}

/// What a device is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    pub name: String,
    /// `cuda` or `wgpu`.
    pub back_end: &'static str,
    /// Whether it is only the CPU in disguise.
    pub is_software: bool,
}

/// Each has a whole sentence for a user, with no full stop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// There is no driver, no compiler or no device that will do.
    Absent(String),
    /// Something did not fit. The device still works.
    Memory(String),
    /// It has failed, and so will all that is asked of it.
    Lost(String),
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Absent(text) | Self::Memory(text) | Self::Lost(text)) = self;
        out.write_str(text)
    }
}

impl std::error::Error for Fault {}

/// Any thread may call it, one at a time. Every call is over when it returns, and none panics.
pub(crate) trait Device: Send {
    fn identity(&self) -> &Identity;

    /// So many words of zeros, at least one.
    fn allocate(&mut self, words: usize) -> Result<Buffer, Fault>;

    fn free(&mut self, buffer: Buffer);

    /// Both start so many words into the buffer.
    fn write(&mut self, buffer: Buffer, offset: usize, words: &[u32]) -> Result<(), Fault>;

    fn read(&mut self, buffer: Buffer, offset: usize, words: &mut [u32]) -> Result<(), Fault>;

    /// One submission: sends the kernels their `orders`, runs the commands, and brings back their `results`.
    /// The same commands come again and again, with other orders.
    fn run(&mut self, orders: &[u32], commands: &[Command], results: &mut [u32]) -> Result<(), Fault>;
}
