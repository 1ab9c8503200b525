//! Live, the islands that have modules on a GPU are far: the device's thread runs them between callbacks, in an
//! engine of their own, and they are heard a period later.
//!
//! That engine travels between the two threads, so the audio thread never waits for it. If it is not back in time,
//! its sound fades, and it skips the period that it missed.

mod playback;

use std::io;
use std::thread::{self, Thread};

use rtrb::{Consumer, Producer, RingBuffer};

use self::playback::Playback;
pub(super) use self::playback::SPLICE;
use super::{Engine, Message, Plan, Report, Rings, Sketch, Timed};
use crate::urgency::Urgency;

/// Of a longer period, only so many frames are heard.
const LONGEST_PERIOD: usize = 8192;

/// The far engine, with one period's work.
struct Errand {
    engine: Engine,
    frames: usize,
    input: Vec<f32>,
    output: Vec<f32>,
    /// A plan that changes the far islands, and whether its new parts have carried on from theirs.
    plan: Option<Box<Plan>>,
    is_ready: bool,
    /// Whether the GPU failed in it.
    is_spoilt: bool,
}

impl Errand {
    fn run(&mut self) {
        let Self { engine, frames, input, output, .. } = self;
        let stranded = |engine: &mut Engine| engine.plan.islands().filter(|island| island.is_stranded()).count();
        let before = stranded(engine);
        engine.process(&input[..*frames * engine.inputs], &mut output[..*frames * engine.channels]);
        engine.plan.islands().for_each(|island| island.check_the_device());
        self.is_spoilt = stranded(engine) > before;
        if let Some(plan) = self.plan.as_mut().filter(|_| engine.agenda.is_empty() && engine.hush == 0) {
            super::without_denormals(|| plan.inherit(&mut engine.plan, engine.now));
            self.is_ready = true;
        }
    }
}

/// The audio thread's side.
pub(super) struct Courier {
    /// Nothing, while it is away.
    errand: Option<Box<Errand>>,
    outward: Producer<Box<Errand>>,
    homeward: Consumer<Box<Errand>>,
    thread: Thread,
    rings: Rings,
    /// Whether there has ever been a far island.
    is_in_use: bool,
    /// This period's frames and its input so far, and the longest lately.
    frames: usize,
    input: Vec<f32>,
    lag: usize,
    playback: Playback,
    /// A plan that waits for the next errand, and whether one waits at all.
    plan: Option<Box<Plan>>,
    is_changing: bool,
    /// Late periods that are not yet reported.
    late: u64,
}

impl Courier {
    pub(super) fn lag(&self) -> usize {
        self.lag
    }

    /// Whether the next message may be taken. All that follows a plan waits for it.
    pub(super) fn is_free(&self) -> bool {
        !self.is_changing && !self.rings.messages.is_full()
    }

    pub(super) fn is_changing(&self) -> bool {
        self.is_changing
    }

    /// Keeps a span's input, and adds the far islands' sound to its output.
    pub(super) fn exchange(&mut self, input: &[f32], output: &mut [f32]) {
        if self.is_in_use {
            self.input.extend_from_slice(&input[..input.len().min(self.input.capacity() - self.input.len())]);
            self.playback.play(output);
        }
    }

    /// Nothing that the far islands did before the sample `now` is to be heard.
    pub(super) fn silence(&mut self, now: u64) {
        self.playback.silence(now);
    }
}

impl Drop for Courier {
    fn drop(&mut self) {
        self.outward = RingBuffer::new(1).0;
        self.thread.unpark();
    }
}

impl Engine {
    /// Starts the device's thread. Each period must then be opened and closed.
    pub(crate) fn go_live(&mut self) -> io::Result<()> {
        let ((outward, mut inbox), (mut outbox, homeward)) = (RingBuffer::<Box<Errand>>::new(1), RingBuffer::new(1));
        let serve = move || {
            Urgency::Prompt.adopt();
            while !inbox.is_abandoned() {
                let Ok(mut errand) = inbox.pop() else {
                    thread::park();
                    continue;
                };
                errand.run();
                _ = outbox.push(errand);
            }
        };
        let thread = thread::Builder::new().name("device".into()).spawn(serve)?.thread().clone();
        let (engine, rings) = Self::new(self.setup, self.channels, self.inputs, true);
        let [input, spare] = [(); 2].map(|()| Vec::with_capacity(LONGEST_PERIOD * self.inputs));
        let output = vec![0.0; LONGEST_PERIOD * self.channels];
        let errand = Errand { engine, frames: 0, input: spare, output, plan: None, is_ready: false, is_spoilt: false };
        self.courier = Some(Box::new(Courier {
            errand: Some(Box::new(errand)),
            outward,
            homeward,
            thread,
            rings,
            is_in_use: false,
            frames: 0,
            input,
            lag: 0,
            playback: Playback::new(self.channels, LONGEST_PERIOD),
            plan: None,
            is_changing: false,
            late: 0,
        }));
        Ok(())
    }

    /// Whether the device's thread has work that it has not finished.
    #[cfg(test)]
    pub(crate) fn is_waiting(&self) -> bool {
        self.courier.as_ref().is_some_and(|courier| courier.errand.is_none() && courier.homeward.is_empty())
    }

    /// Collects what the far islands did in the last period, if they are done.
    pub(crate) fn open_period(&mut self, frames: usize) {
        let Some(courier) = &mut self.courier else { return };
        courier.frames = frames.min(LONGEST_PERIOD);
        courier.input.clear();
        if let Ok(errand) = courier.homeward.pop() {
            if !errand.is_spoilt {
                courier.playback.take(&errand.output[..errand.frames * self.channels], errand.engine.now);
            }
            courier.errand = Some(errand);
        }
        while !self.reports.is_full()
            && let Ok(report) = courier.rings.reports.pop()
        {
            _ = self.reports.push(report);
        }
        courier.late += u64::from(courier.errand.is_none());
        if courier.late > 0 && self.reports.push(Report::Late(courier.late)).is_ok() {
            courier.late = 0;
        }
        courier.lag = courier.lag.max(courier.frames);
        super::without_denormals(|| self.change_the_far());
        self.courier.iter_mut().for_each(|courier| courier.playback.prepare(courier.frames));
    }

    /// Lets a plan that is ready take over from both engines, which are at the same sample now.
    fn change_the_far(&mut self) {
        let Some(courier) = self.courier.as_deref_mut().filter(|_| !self.reports.is_full()) else { return };
        let Some(errand) = courier.errand.as_deref_mut().filter(|errand| errand.is_ready) else { return };
        let Some(mut plan) = errand.plan.take_if(|plan| plan.wait_after(&self.plan, self.now) == 0) else { return };
        let Some(mut annex) = plan.annex.take() else { return };
        plan.inherit(&mut self.plan, self.now);
        self.plan.trade(&mut errand.engine.plan);
        plan.take_over(&mut self.plan, self.now);
        if !std::mem::replace(&mut courier.is_in_use, true) {
            courier.playback.start(courier.frames);
        }
        for island in plan.islands() {
            island.welcome(self.now, self.channels, |is_far, place, sample| {
                courier.playback.splice(is_far, place, sample)
            });
        }
        plan.trade(&mut annex);
        self.plan.annex = Some(std::mem::replace(&mut errand.engine.plan, annex));
        (errand.is_ready, courier.is_changing) = (false, false);
        _ = self.reports.push(Report::Plan(std::mem::replace(&mut self.plan, plan)));
    }

    /// Sends the far islands off to take the period that has just been played.
    pub(crate) fn close_period(&mut self) {
        let Some(courier) = self.courier.as_deref_mut().filter(|courier| courier.is_in_use || courier.is_changing)
        else {
            return;
        };
        let Some(mut errand) = courier.errand.take_if(|errand| !errand.is_ready) else { return };
        errand.frames = if courier.is_in_use { courier.frames } else { 0 };
        errand.engine.now = self.now - errand.frames as u64;
        std::mem::swap(&mut errand.input, &mut courier.input);
        errand.input.resize(errand.frames * self.inputs, 0.0);
        if let Some(plan) = courier.plan.take_if(|plan| plan.wait_after(&self.plan, self.now) == 0) {
            errand.plan = Some(plan);
        }
        _ = courier.outward.push(errand);
        courier.thread.unpark();
    }

    /// Returns the message, unless only the far engine needs it. The courier must be free.
    pub(super) fn forward(&mut self, message: Message) -> Option<Message> {
        let Some(courier) = &mut self.courier else { return Some(message) };
        let mut send = |message| _ = courier.rings.messages.push(Timed(self.now, message));
        match message {
            Message::Plan(plan) if plan.annex.is_some() => (courier.plan, courier.is_changing) = (Some(plan), true),
            Message::Panic if self.plan.has_far_islands() => {
                send(Message::Panic);
                return Some(Message::Panic);
            }
            message if message.addressee().is_some_and(|id| self.plan.is_far(id)) => send(message),
            message => return Some(message),
        }
        None
    }

    /// Passes on a sketch that this engine has finished with. There must be room for a report.
    pub(super) fn hand_on(&mut self, mut sketch: Box<Sketch>) {
        match self.courier.as_mut().filter(|courier| courier.is_free() && self.plan.has_far_islands()) {
            Some(courier) => {
                sketch.restart();
                _ = courier.rings.messages.push(Timed(0, Message::Sketch(sketch)));
            }
            None => _ = self.reports.push(Report::Sketch(sketch)),
        }
    }
}
