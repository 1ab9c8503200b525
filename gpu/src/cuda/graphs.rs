//! Remembers lists of commands, and keeps a graph of each that recurs.

use std::collections::HashMap;

use super::context::{Context, Graph};
use crate::device::{Buffer, Command, Fault};

/// The list that has gone unused for longest makes way for a new one.
pub(super) const CAPACITY: usize = 64;

#[derive(Default)]
pub(super) struct Graphs {
    lists: HashMap<Vec<Command>, List>,
    clock: u64,
}

struct List {
    graph: Option<Graph>,
    last_used: u64,
}

impl Graphs {
    /// Nothing, if the commands are new or there is no memory for their graph. `issue` starts them.
    pub(super) fn find(
        &mut self,
        context: &Context,
        commands: &[Command],
        issue: impl FnOnce() -> Result<(), Fault>,
    ) -> Result<Option<&Graph>, Fault> {
        self.clock += 1;
        if commands.is_empty() {
            return Ok(None);
        }
        if !self.lists.contains_key(commands) {
            if self.lists.len() == CAPACITY {
                let oldest = self.lists.values().map(|list| list.last_used).min();
                self.forget(context, |_, list| Some(list.last_used) == oldest);
            }
            self.lists.insert(commands.to_vec(), List { graph: None, last_used: self.clock });
            return Ok(None);
        }
        let Some(list) = self.lists.get_mut(commands) else { return Ok(None) };
        list.last_used = self.clock;
        if list.graph.is_none() {
            match context.capture(issue) {
                Ok(graph) => list.graph = Some(graph),
                Err(Fault::Memory(_)) => {}
                Err(fault) => return Err(fault),
            }
        }
        Ok(list.graph.as_ref())
    }

    pub(super) fn forget_buffer(&mut self, context: &Context, buffer: Buffer) {
        self.forget(context, |commands, _| commands.iter().any(|command| names(command, buffer)));
    }

    pub(super) fn forget_all(&mut self, context: &Context) {
        self.forget(context, |_, _| true);
    }

    fn forget(&mut self, context: &Context, is_stale: impl Fn(&[Command], &List) -> bool) {
        let stale = self.lists.extract_if(|commands, list| is_stale(commands, list));
        stale.filter_map(|(_, list)| list.graph).for_each(|graph| context.discard(graph));
    }
}

fn names(command: &Command, buffer: Buffer) -> bool {
    match *command {
        Command::Launch(launch) => launch.actor.iter().chain(launch.embed.iter().flatten()).any(|&own| own == buffer),
        Command::Copy { from, to } => from == buffer || to == buffer,
        Command::Clear(cleared) => cleared == buffer,
    }
}
