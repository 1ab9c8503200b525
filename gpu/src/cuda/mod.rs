//! The CUDA back end. The driver and NVRTC are loaded at run time, so a build needs no toolkit.

mod compile;
mod context;
mod driver;
mod graphs;
mod memory;
#[cfg(test)]
mod stand_in;
#[cfg(test)]
mod tests;

use std::time::Duration;

use self::compile::Compiler;
use self::context::{Context, Pinned, Span};
use self::driver::Card;
use self::graphs::Graphs;
use self::memory::Memory;
#[cfg(test)]
pub(crate) use self::stand_in::stand_in;
use crate::device::{Buffer, Command, Device, Fault, Identity, PATIENCE};

/// Reads and writes go through pinned memory, so many words at a time.
const STAGE: usize = 1 << 18;
/// The driver of the tests gives its device this name.
const STAND_IN: &str = "Thrum's stand-in for a CUDA device";

pub(crate) fn open() -> Result<Box<dyn Device>, Fault> {
    match Cuda::new() {
        Ok(cuda) => Ok(Box::new(cuda)),
        Err(Fault::Lost(text)) => Err(Fault::Absent(format!("{text}. See that nvidia-smi works, or use wgpu"))),
        Err(fault) => Err(fault),
    }
}

struct Cuda {
    identity: Identity,
    context: Context,
    memory: Memory,
    stage: Pinned,
    graphs: Graphs,
    patience: Duration,
    loss: Option<Fault>,
}

impl Cuda {
    fn new() -> Result<Self, Fault> {
        let card = Card::best()?;
        let compiler = Compiler::load()?;
        let context = Context::new(&card, &compiler.images(compiler.target(card.architecture)?)?)?;
        Ok(Self {
            identity: Identity { is_software: card.name == STAND_IN, name: card.name, back_end: "cuda" },
            memory: Memory::new(&context)?,
            stage: context.pin(STAGE)?,
            context,
            graphs: Graphs::default(),
            patience: PATIENCE,
            loss: None,
        })
    }

    /// Works in the context, unless the device is lost, and remembers if it becomes so.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        if let Some(loss) = &self.loss {
            return Err(loss.clone());
        }
        let outcome = self.context.enter().and_then(|()| work(self));
        if let Err(loss @ Fault::Lost(_)) = &outcome {
            self.loss = Some(loss.clone());
        }
        outcome
    }

    fn make_room(&mut self, orders: usize, results: usize) -> Result<(), Fault> {
        for (mailbox, words) in [(&mut self.memory.orders, orders), (&mut self.memory.results, results)] {
            if words > mailbox.device.words {
                self.graphs.forget_all(&self.context);
                mailbox.grow(&self.context, words)?;
            }
        }
        Ok(())
    }

    /// The copies stay out of the graph, since their lengths change while the commands do not.
    fn submit(&mut self, orders: &[u32], commands: &[Command], results: &mut [u32]) -> Result<(), Fault> {
        let Self { context, memory, graphs, .. } = self;
        let graph = graphs.find(context, commands, || memory.issue(context, commands))?;
        if !orders.is_empty() {
            memory.orders.host.words()[..orders.len()].copy_from_slice(orders);
            context.send(&memory.orders.host, Span { words: orders.len(), ..memory.orders.device })?;
        }
        match graph {
            Some(graph) => context.replay(graph)?,
            None => memory.issue(context, commands)?,
        }
        if !results.is_empty() {
            context.fetch(Span { words: results.len(), ..memory.results.device }, &mut memory.results.host)?;
        }
        context.wait(self.patience)?;
        results.copy_from_slice(&memory.results.host.words()[..results.len()]);
        Ok(())
    }
}

/// Work that stops half way leaves the buffers in no known state, whatever stopped it.
fn fatal(fault: Fault) -> Fault {
    Fault::Lost(fault.to_string())
}

impl Device for Cuda {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn allocate(&mut self, words: usize) -> Result<Buffer, Fault> {
        self.attempt(|cuda| {
            let span = cuda.context.allocate(words).map_err(|fault| match fault {
                Fault::Memory(text) => {
                    Fault::Memory(format!("{text}, with {} MB more needed", words.saturating_mul(4).div_ceil(1 << 20)))
                }
                fault => fault,
            })?;
            cuda.context.clear(span).and_then(|()| cuda.context.wait(cuda.patience)).map_err(fatal)?;
            Ok(cuda.memory.insert(span))
        })
    }

    fn free(&mut self, buffer: Buffer) {
        // The next call reports a loss.
        let _ = self.attempt(|cuda| {
            cuda.graphs.forget_buffer(&cuda.context, buffer);
            cuda.memory.remove(buffer).map_or(Ok(()), |span| cuda.context.free(span))
        });
    }

    fn write(&mut self, buffer: Buffer, offset: usize, words: &[u32]) -> Result<(), Fault> {
        self.attempt(|cuda| {
            for (index, words) in words.chunks(STAGE).enumerate() {
                let span = cuda.memory.part(buffer, offset + index * STAGE, words.len())?;
                cuda.stage.words()[..words.len()].copy_from_slice(words);
                cuda.context.send(&cuda.stage, span).and_then(|()| cuda.context.wait(cuda.patience)).map_err(fatal)?;
            }
            Ok(())
        })
    }

    fn read(&mut self, buffer: Buffer, offset: usize, words: &mut [u32]) -> Result<(), Fault> {
        self.attempt(|cuda| {
            for (index, words) in words.chunks_mut(STAGE).enumerate() {
                let span = cuda.memory.part(buffer, offset + index * STAGE, words.len())?;
                let started = cuda.context.fetch(span, &mut cuda.stage);
                started.and_then(|()| cuda.context.wait(cuda.patience)).map_err(fatal)?;
                words.copy_from_slice(&cuda.stage.words()[..words.len()]);
            }
            Ok(())
        })
    }

    fn run(&mut self, orders: &[u32], commands: &[Command], results: &mut [u32]) -> Result<(), Fault> {
        self.attempt(|cuda| {
            cuda.make_room(orders.len(), results.len())?;
            cuda.submit(orders, commands, results).map_err(fatal)
        })
    }
}

impl Drop for Cuda {
    fn drop(&mut self) {
        if !self.context.is_hung() && self.context.enter().is_ok() {
            self.graphs.forget_all(&self.context);
        }
    }
}
