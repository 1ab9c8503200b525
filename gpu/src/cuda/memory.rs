//! What a device holds: the buffers that have names, and those for orders and results.

use std::collections::HashMap;
use std::mem::replace;

use super::context::{Context, Pinned, Span};
use crate::device::{Buffer, Command, Fault};

/// The words that a mailbox has at first.
const SMALLEST: usize = 1 << 14;

/// As many words on the device as on the host.
pub(super) struct Mailbox {
    pub device: Span,
    pub host: Pinned,
}

impl Mailbox {
    fn new(context: &Context, words: usize) -> Result<Self, Fault> {
        let device = context.allocate(words)?;
        match context.pin(words) {
            Ok(host) => Ok(Self { device, host }),
            Err(fault) => context.free(device).and(Err(fault)),
        }
    }

    /// Moves it to a larger place, or leaves it as it was.
    pub(super) fn grow(&mut self, context: &Context, words: usize) -> Result<(), Fault> {
        let old = replace(self, Self::new(context, words.next_power_of_two())?);
        context.free(old.device)?;
        context.unpin(old.host)
    }
}

pub(super) struct Memory {
    pub orders: Mailbox,
    pub results: Mailbox,
    buffers: HashMap<Buffer, Span>,
    named: u64,
}

impl Memory {
    pub(super) fn new(context: &Context) -> Result<Self, Fault> {
        let (orders, results) = (Mailbox::new(context, SMALLEST)?, Mailbox::new(context, SMALLEST)?);
        Ok(Self { orders, results, buffers: HashMap::new(), named: 0 })
    }

    pub(super) fn insert(&mut self, span: Span) -> Buffer {
        self.named += 1;
        self.buffers.insert(Buffer(self.named), span);
        Buffer(self.named)
    }

    pub(super) fn remove(&mut self, buffer: Buffer) -> Option<Span> {
        self.buffers.remove(&buffer)
    }

    fn whole(&self, buffer: Buffer) -> Result<Span, Fault> {
        let span = self.buffers.get(&buffer).copied();
        span.ok_or_else(|| Fault::Lost("The GPU was asked for a buffer that it does not have".into()))
    }

    pub(super) fn part(&self, buffer: Buffer, offset: usize, words: usize) -> Result<Span, Fault> {
        let span = self.whole(buffer)?.part(offset, words);
        span.ok_or_else(|| Fault::Lost("The GPU was asked to go past the end of a buffer".into()))
    }

    /// Starts commands on these buffers.
    pub(super) fn issue(&self, context: &Context, commands: &[Command]) -> Result<(), Fault> {
        let addresses = |[motion, shape]: [Buffer; 2]| Ok([self.whole(motion)?.address, self.whole(shape)?.address]);
        commands.iter().try_for_each(|command| match *command {
            Command::Launch(launch) => {
                let [motion, shape] = addresses(launch.actor)?;
                let [own_motion, own_shape] = launch.embed.map_or(Ok([0; 2]), addresses)?;
                let (orders, results) = (self.orders.device.address, self.results.device.address);
                context.launch(&launch, [orders, results, motion, shape, own_motion, own_shape])
            }
            Command::Copy { from, to } => {
                let from = self.whole(from)?;
                context.copy(from, self.part(to, 0, from.words)?)
            }
            Command::Clear(buffer) => context.clear(self.whole(buffer)?),
        })
    }
}
