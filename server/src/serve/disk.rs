//! The thread that reads and writes files, one job at a time and in order.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use thrum_protocol::{Error, Opened, Patch, Speakers, quote};

use super::log;
use super::reading::{self, Order, Origin, Reading};
use super::recorder::{Recording, Take};
use super::source::{Source, Watch};
use super::spares::keep_score;
use crate::audio::{Format, Tap};
use crate::built_in;
use crate::folder::Folder;
use crate::media::{Library, Media, Named};
use crate::net::{Event, Inbox, Peer};

/// Past this many waiting jobs, a sender is held back until its own is done.
const SHORT_QUEUE: usize = 4;

/// How often watched files are looked at, and sounds and meshes that are no longer needed are freed.
const ROUND: Duration = Duration::from_millis(100);

enum Task {
    Job(Ticket, Job),
    /// It has no report: the messages that need the files watch for them.
    Media(Order),
    /// The sample rate has changed, and these files are to be read again.
    Format(Format, Vec<Named>, Sender<Media>),
}

/// Where a patch goes.
pub(super) enum Place {
    /// Beside what is there, with any prefix before its names.
    Beside(Option<String>),
    Instead,
}

pub(super) enum Job {
    Load {
        file: String,
        place: Place,
    },
    Save {
        file: String,
        patch: Patch,
    },
    StartRecording {
        file: String,
    },
    StopRecording,
    /// Does nothing, but only after the jobs before it.
    Sync {
        id: i32,
    },
}

pub(super) enum Outcome {
    Done,
    Loaded { file: String, place: Place, patch: Patch, media: Media },
    Sync { id: i32 },
}

/// Who asked for a job.
#[derive(Clone)]
pub(super) struct Ticket {
    pub(super) from: Peer,
    pub(super) address: String,
    /// Whether the sender's later messages wait for it.
    pub(super) holds: bool,
}

pub(super) enum Report {
    Finished(Ticket, Result<Outcome>),
    /// The recording that this ticket started has gone wrong.
    Spoiled(Ticket, String),
    /// A watched file has been edited.
    Patch(Result<(Patch, Media), Error>),
    Speakers(Result<Speakers, Error>),
}

#[derive(Default)]
pub(super) struct Watches {
    pub(super) patch: Option<(Watch, Source)>,
    pub(super) speakers: Option<(Watch, PathBuf)>,
}

pub(super) struct Disk {
    jobs: Sender<Task>,
    reports: Receiver<Report>,
    thread: JoinHandle<Result<()>>,
    unfinished: usize,
}

impl Disk {
    pub(super) fn start(
        folder: Folder,
        library: Library,
        tap: Tap,
        format: Format,
        watches: Watches,
        inbox: Inbox,
    ) -> Result<Self> {
        let (jobs, queue) = mpsc::channel();
        let (sender, reports) = mpsc::channel();
        let worker = Worker {
            folder,
            library,
            format,
            watches,
            tap: Some(tap),
            recording: None,
            reporter: Reporter { sender, inbox },
        };
        let thread = thread::Builder::new().name("disk".into()).spawn(move || worker.run(queue))?;
        Ok(Self { jobs, reports, thread, unfinished: 0 })
    }

    pub(super) fn is_busy(&self) -> bool {
        self.unfinished > 0
    }

    /// Queues a job, and returns whether the sender's later messages must wait for it.
    pub(super) fn submit(&mut self, from: &Peer, address: String, job: Job) -> bool {
        // Nothing that is played depends on a file being completed, so playing need not pause.
        let holds = !matches!(job, Job::Save { .. } | Job::StopRecording) || self.unfinished >= SHORT_QUEUE;
        self.unfinished += 1;
        self.jobs.send(Task::Job(Ticket { from: from.clone(), address, holds }, job)).is_ok() && holds
    }

    /// Queues the reading of sounds and meshes. The conductor is woken when it is done.
    pub(super) fn read_media(&self, names: Vec<Named>) -> Reading {
        let (reading, order) = Reading::new(names);
        let _ = self.jobs.send(Task::Media(order));
        reading
    }

    /// Ends any recording, and waits for these files to be read at the new rate.
    pub(super) fn change_format(&self, format: Format, names: Vec<Named>) -> Media {
        let (sender, media) = mpsc::channel();
        let _ = self.jobs.send(Task::Format(format, names, sender));
        media.recv().unwrap_or_default()
    }

    pub(super) fn next_report(&mut self) -> Option<Report> {
        let report = self.reports.try_recv().ok()?;
        self.unfinished -= usize::from(matches!(report, Report::Finished(..)));
        Some(report)
    }

    /// Finishes the queued jobs and any recording, and returns the last reports.
    pub(super) fn close(self) -> (Receiver<Report>, Result<()>) {
        drop(self.jobs);
        (self.reports, self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }
}

#[derive(Clone)]
struct Reporter {
    sender: Sender<Report>,
    inbox: Inbox,
}

impl Reporter {
    fn report(&self, report: Report) {
        let _ = self.sender.send(report);
        self.inbox.post(Event::Wake);
    }
}

struct Worker {
    folder: Folder,
    library: Library,
    format: Format,
    watches: Watches,
    /// Lent to the recording while there is one.
    tap: Option<Tap>,
    recording: Option<(Recording, Ticket)>,
    reporter: Reporter,
}

impl Worker {
    fn run(mut self, queue: Receiver<Task>) -> Result<()> {
        let mut went_round = Instant::now();
        let is_watching = self.watches.patch.is_some() || self.watches.speakers.is_some();
        loop {
            match queue.recv_timeout(if is_watching || !self.library.is_empty() { ROUND } else { Duration::MAX }) {
                Ok(Task::Job(ticket, job)) => {
                    let outcome = self.work(&ticket, job);
                    self.reporter.report(Report::Finished(ticket, outcome));
                }
                Ok(Task::Media(order)) => {
                    order.fill(&self.folder, &mut self.library);
                    self.reporter.inbox.post(Event::Wake);
                }
                Ok(Task::Format(format, names, answer)) => _ = answer.send(self.change_format(format, &names)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if went_round.elapsed() >= ROUND {
                self.library.tidy();
                self.watch();
                went_round = Instant::now();
            }
        }
        self.stop_recording().unwrap_or(Ok(()))
    }

    fn watch(&mut self) {
        if let Some((watch, source)) = &mut self.watches.patch
            && watch.has_news()
        {
            self.reporter.report(Report::Patch(source.open(&self.folder).map(|mut patch| {
                let media = source.read_media(&mut patch, &self.folder, &mut self.library);
                (patch, media)
            })));
        }
        if let Some((watch, path)) = &mut self.watches.speakers
            && watch.has_news()
        {
            self.reporter.report(Report::Speakers(Speakers::read(path)));
        }
    }

    fn change_format(&mut self, format: Format, names: &[Named]) -> Media {
        if let Some(ticket) = self.recording.as_ref().map(|(_, ticket)| ticket.clone()) {
            let failure = self.stop_recording().and_then(Result::err).map(|error| format!("{error:#}"));
            let text = failure
                .unwrap_or_else(|| "the recording has ended, complete, since the sample rate has changed".into());
            self.reporter.report(Report::Spoiled(ticket, text));
        }
        (self.format, self.library) = (format, Library::new(format.samplerate.into()));
        reading::again(names, &self.folder, &mut self.library)
    }

    fn work(&mut self, ticket: &Ticket, job: Job) -> Result<Outcome> {
        match job {
            Job::Load { file, place } => {
                let (path, Opened { mut patch, warnings, .. }) = self.open(&file)?;
                warnings.into_iter().for_each(log::warn);
                let media = reading::of_patch(&mut patch, [&path; 2], Origin::Client, &self.folder, &mut self.library);
                return Ok(Outcome::Loaded { file, place, patch, media });
            }
            Job::Save { file, mut patch } => {
                let draft = self.folder.to_write(&file, &["yaml", "yml"])?;
                reading::rename_for_saving(&mut patch, draft.target(), &self.folder);
                keep_score(draft.target()).with_context(|| format!("cannot keep the score of {}", quote(&file)))?;
                let written = draft.commit_with(patch.to_yaml().as_bytes());
                written.with_context(|| format!("cannot write {}", quote(&file)))?;
                if built_in::text(&file).is_some() {
                    log::warn(format_args!(
                        "the file {} now comes before the built-in patch of that name",
                        quote(&file)
                    ));
                }
            }
            Job::StartRecording { file } => self.start_recording(ticket, &file)?,
            Job::StopRecording => self.stop_recording().context("nothing is being recorded")??,
            Job::Sync { id } => return Ok(Outcome::Sync { id }),
        }
        Ok(Outcome::Done)
    }

    /// A patch in the folder, or else one that is built in.
    fn open(&self, file: &str) -> Result<(PathBuf, Opened)> {
        let found = self.folder.to_read(file);
        if let (Err(_), Some(bytes)) = (&found, built_in::text(file)) {
            return Ok((self.folder.root().join(file), Patch::open_bytes(&bytes, Path::new(file), None, None)?));
        }
        let path = found.map_err(|error| match built_in::hint(file) {
            Some(hint) => anyhow!("{error:#}; {hint}"),
            None => error,
        })?;
        let opened = Patch::open(&path, None, self.folder.materials_for(&path).as_deref())?;
        Ok((path, opened))
    }

    fn start_recording(&mut self, ticket: &Ticket, file: &str) -> Result<()> {
        // The new file comes first, so that a bad name leaves the current recording running.
        let take = Take::new(self.folder.to_write(file, &["wav"])?, self.format)?;
        if let Some(Err(error)) = self.stop_recording() {
            self.reporter.report(Report::Spoiled(ticket.clone(), format!("{error:#}")));
        }
        let (reporter, own) = (self.reporter.clone(), ticket.clone());
        let on_abort = move |error: &anyhow::Error| reporter.report(Report::Spoiled(own, format!("{error:#}")));
        self.recording = self.tap.take().map(|tap| (take.start(tap, on_abort), ticket.clone()));
        Ok(())
    }

    fn stop_recording(&mut self) -> Option<Result<()>> {
        let (tap, outcome) = self.recording.take()?.0.finish();
        self.tap = Some(tap);
        Some(outcome)
    }
}
