//! What the conductor does for each request.

use std::collections::VecDeque;

use thrum_protocol::osc::Reply;
use thrum_protocol::{Command, Cue, Error, Patch, Request, Setting, Value};

use super::agenda::Score;
use super::conductor::Conductor;
use super::disk::{Job, Outcome, Place, Report};
use super::turns::{Batch, Message};
use crate::media::Media;
use crate::net::Peer;
use crate::scene::Scene;

/// Syncs pile up only while the audio is stalled.
const MOST_SYNCS: usize = 65_536;

impl Conductor {
    /// Performs messages in order, on one sample, up to any that the rest must wait for.
    pub(super) fn perform_now(&mut self, mut batch: Batch) {
        if !batch.is_ready() {
            return self.turns.hold_for_media(batch);
        }
        let now = self.vitals.now();
        while let Some(Message { address, request }) = batch.messages.pop_front() {
            match self.perform(request, &batch, now) {
                Ok(None) => {}
                Ok(Some(job)) => {
                    if self.disk.submit(&batch.from, address, job) {
                        return self.turns.hold_for_job(batch);
                    }
                }
                Err(error) => self.audience.fail(&batch.from, &address, error),
            }
        }
    }

    /// Gives the scene a bundle's commands for a sample to come. Its other requests wait for that
    /// sample, and so does all that follows a load.
    pub(super) fn perform_ahead(&mut self, mut batch: Batch, sample: u64) {
        let mut deferred = VecDeque::new();
        while let Some(message) = batch.messages.pop_front() {
            match &message.request {
                Request::Command(command) => {
                    if let Err(error) = self.apply(command, batch.media_for(command), sample) {
                        self.audience.fail(&batch.from, &message.address, error);
                    }
                }
                Request::Load { .. } | Request::Open { .. } => {
                    deferred.push_back(message);
                    deferred.append(&mut batch.messages);
                }
                _ => deferred.push_back(message),
            }
        }
        if !deferred.is_empty() {
            self.agenda.defer(sample, Batch { messages: deferred, ..batch });
        }
    }

    pub(super) fn perform_cue(&mut self, cue: &Cue, media: Media, score: &Score, sample: u64) {
        if let Err(error) = self.apply(&cue.command, media, sample) {
            let error = cue.blame(error).in_file(&score.file);
            match &score.from {
                Some(from) => self.audience.fail(from, &format!("/{}", cue.command.verb()), error),
                None => self.warn(error.to_string()),
            }
        }
    }

    /// Returns the job for the disk, if the request needs one.
    fn perform(&mut self, request: Request, batch: &Batch, now: u64) -> Result<Option<Job>, Error> {
        let from = &batch.from;
        match request {
            Request::Command(command) => self.apply(&command, batch.media_for(&command), now)?,
            Request::Load { file, prefix } => return Ok(Some(Job::Load { file, place: Place::Beside(prefix) })),
            Request::Open { file } => return Ok(Some(Job::Load { file, place: Place::Instead })),
            Request::Save { file } => return Ok(Some(Job::Save { file, patch: self.scene.to_patch() })),
            Request::Record { file: Some(file) } => return Ok(Some(Job::StartRecording { file })),
            Request::Record { file: None } => return Ok(Some(Job::StopRecording)),
            Request::Sync { id } if self.disk.is_busy() => return Ok(Some(Job::Sync { id })),
            Request::Sync { id } => self.sync(from, id)?,
            Request::Get { name } => {
                for (name, settings) in self.scene.get(&name)? {
                    self.audience.reply(from, &Reply::Get { name, settings });
                }
            }
            Request::List => self.audience.reply(from, &Reply::List { entries: self.scene.list() }),
            Request::Status => self.audience.reply(from, &Reply::Status { settings: self.status() }),
            Request::Notify { on: true, port } => self.audience.subscribe(from, port),
            Request::Notify { on: false, .. } => self.audience.unsubscribe(from),
            Request::Quit if from.host().is_loopback() => {
                self.audience.reply(from, &Reply::Done { address: "/quit".into() });
                self.inbox.request_stop();
            }
            Request::Quit => return Err(Error::new("/quit is taken only from this machine, over loopback")),
        }
        Ok(None)
    }

    pub(super) fn apply(&mut self, command: &Command, media: Media, sample: u64) -> Result<(), Error> {
        // A gesture that began in the period being computed would have its first stroke late, and the rest on time.
        let is_gesture = matches!(command, Command::Gesture { .. });
        let sample = if is_gesture { sample.max(self.vitals.first_open_frame()) } else { sample };
        let applied = self.offering(media, |scene| scene.apply(command, sample));
        let edits = applied.inspect_err(|_| self.dropped += u64::from(self.scene.is_full()))?;
        self.announce(edits);
        if *command == Command::Panic {
            self.drop_pending(sample);
        }
        Ok(())
    }

    /// Drops the bundles and scores that would come after `sample`.
    fn drop_pending(&mut self, sample: u64) {
        self.agenda.drop_after(sample);
        self.turns.drop_stalled();
    }

    fn announce(&mut self, edits: Vec<Command>) {
        self.show.is_stale |= !edits.is_empty();
        self.audience.announce_edits(edits);
    }

    /// Offers files for one change only, so that the scene holds none that it does not use.
    fn offering<T>(&mut self, media: Media, change: impl FnOnce(&mut Scene) -> T) -> T {
        self.scene.offer(media);
        let outcome = change(&mut self.scene);
        self.scene.offer(Media::default());
        outcome
    }

    fn sync(&mut self, from: &Peer, id: i32) -> Result<(), Error> {
        if self.audience.waiting_syncs() == MOST_SYNCS {
            self.dropped += 1;
            return Err(Error::new(format!("too many syncs are waiting; allowed: up to {MOST_SYNCS}")));
        }
        self.scene.sync(self.audience.await_sync(from, id), self.vitals.now());
        Ok(())
    }

    pub(super) fn take_report(&mut self, report: Report) {
        let (ticket, outcome) = match report {
            Report::Finished(ticket, outcome) => (ticket, outcome),
            Report::Spoiled(ticket, text) => return self.audience.fail(&ticket.from, &ticket.address, text),
        };
        let done = Reply::Done { address: ticket.address.clone() };
        let concluded = outcome.and_then(|outcome| {
            match outcome {
                Outcome::Sync { id } => return Ok(self.sync(&ticket.from, id)?),
                Outcome::Loaded { file, place, patch, media } => {
                    self.load(&patch, media, &place, &file, &ticket.from)?
                }
                Outcome::Done => {}
            }
            self.audience.reply(&ticket.from, &done);
            Ok(())
        });
        if let Err(error) = concluded {
            self.audience.fail(&ticket.from, &ticket.address, error);
        }
        if ticket.holds {
            self.turns.end_job(ticket.from.host());
        }
    }

    fn load(&mut self, patch: &Patch, media: Media, place: &Place, file: &str, from: &Peer) -> Result<(), Error> {
        self.agenda.check_room_for_score(patch.score.len()).inspect_err(|_| self.dropped += 1)?;
        let now = self.vitals.now();
        let loaded = self.offering(media.clone(), |scene| match place {
            Place::Beside(prefix) => scene.load(patch, prefix.as_deref(), now),
            Place::Instead => scene.replace(patch, now),
        });
        let (edits, cues) = loaded.map_err(|error| error.in_file(file))?;
        self.announce(edits);
        if let Place::Instead = place {
            self.drop_pending(now);
        }
        self.start_score(cues, media, Score { file: file.into(), from: Some(from.clone()) });
        Ok(())
    }

    /// Starts a score one look-ahead after its objects have gone to the engine, so that its first
    /// cues are as punctual as the rest.
    pub(super) fn start_score(&mut self, cues: Vec<Cue>, media: Media, score: Score) {
        self.flush();
        self.agenda.add_score(self.agenda.horizon(), cues, media, score);
    }

    pub(super) fn status(&self) -> Vec<Setting> {
        let (load, peak_load) = self.vitals.loads();
        let figures = [
            ("load", load),
            ("peak_load", peak_load),
            ("xruns", self.vitals.xruns() as f64),
            ("late", self.agenda.late() as f64),
            ("dropped", (self.dropped + self.inbox.dropped() + self.midi.dropped() + (self.overflows)()) as f64),
            ("late_blocks", self.late_blocks as f64),
            ("objects", self.scene.object_count() as f64),
            ("samplerate", f64::from(self.format.samplerate)),
            ("block", self.vitals.period() as f64),
            ("threads", self.threads as f64),
        ];
        let figures = figures.into_iter().map(|(key, number)| Setting::new(key, Value::Number(number)));
        figures.chain([Setting::new("audio", Value::Text(self.format.backend.into()))]).collect()
    }
}
