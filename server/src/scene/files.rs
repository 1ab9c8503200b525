//! A scene from a patch, and what a patch needs.

use std::collections::BTreeMap;

use thrum_modules::Setup;
use thrum_protocol::limits::CHANNELS;
use thrum_protocol::{Class, Command, Cue, Error, Patch, Pattern, Setting, Value, check_name};

use super::gesture::Gestures;
use super::model::Model;
use super::object::Body;
use super::resolve::Step;
use super::vocabulary::OUTPUT;
use super::{Scene, hearing};
use crate::media::Media;

impl Scene {
    /// Provides the sounds and meshes for the commands that follow, in place of any offered before. Sounds
    /// were read at the scene's sample rate.
    pub(crate) fn offer(&mut self, sounds: Media) {
        self.model.sounds.offered = sounds;
    }

    /// Offers files for one change only, so that the scene holds none that it does not use.
    pub(crate) fn offering<T>(&mut self, media: Media, change: impl FnOnce(&mut Self) -> T) -> T {
        self.offer(media);
        let outcome = change(self);
        self.offer(Media::default());
        outcome
    }

    /// Adds a patch's objects at the sample `at`, each name behind `prefix`. It is all or nothing, and
    /// the score is tried too. Returns the edits that were made, and the score.
    pub(crate) fn load(
        &mut self,
        patch: &Patch,
        prefix: Option<&str>,
        at: u64,
    ) -> Result<(Vec<Command>, Vec<Cue>), Error> {
        self.load_after(&[], patch, prefix, at)
    }

    /// As [`Self::load`], but if the patch is good, all that was here is first silenced and removed.
    pub(crate) fn replace(&mut self, patch: &Patch, at: u64) -> Result<(Vec<Command>, Vec<Cue>), Error> {
        self.load_after(&[Command::Panic, Command::Clear], patch, None, at)
    }

    fn load_after(
        &mut self,
        first: &[Command],
        patch: &Patch,
        prefix: Option<&str>,
        at: u64,
    ) -> Result<(Vec<Command>, Vec<Cue>), Error> {
        self.stage.post().check_room()?;
        prefix.map(check_name).transpose().map_err(|error| error.about("the prefix"))?;
        let renamed = |command: &Command| prefix.map_or_else(|| command.clone(), |prefix| with_prefix(command, prefix));
        let mut trial = self.model.clone();
        let mut steps = Vec::new();
        for command in first {
            steps.extend(trial.try_out(command)?);
        }
        for entry in &patch.objects {
            steps.extend(trial.try_out(&renamed(&entry.command)).map_err(|error| error.at_line(entry.line))?);
        }
        let score: Vec<Cue> = patch.score.iter().map(|cue| Cue { command: renamed(&cue.command), ..*cue }).collect();
        trial.check_memory(self.model.bytes())?;
        trial.rehearse_rounds(&score, patch.period)?;
        for command in first.iter().cloned().chain(patch.objects.iter().map(|entry| renamed(&entry.command))) {
            self.drop_aside(&command);
        }
        Ok((self.take(steps, at), score))
    }

    /// Tries a score against the scene as it stands, and changes nothing.
    pub(crate) fn rehearse(&self, score: &[Cue], period: Option<f64>) -> Result<(), Error> {
        self.model.clone().rehearse_rounds(score, period)
    }

    /// When, in seconds, the inputs that a patch's score leaves playing have been through their files
    /// once. It is 0 if there are none, or if the patch has a mistake.
    pub(crate) fn end_of_sounds(patch: &Patch, sounds: &Media, setup: Setup) -> f64 {
        if !sounds.has_sounds() {
            return 0.0;
        }
        let (mut model, samplerate) = (Model::new(setup), setup.samplerate);
        model.sounds.offered = sounds.clone();
        let mut ends = BTreeMap::new();
        let objects = patch.objects.iter().map(|entry| (0.0, &entry.command));
        for (time, command) in objects.chain(patch.score.iter().map(|cue| (cue.time, &cue.command))) {
            let Ok(steps) = model.resolve(command) else { return 0.0 };
            for step in steps {
                model.commit(&step);
                match &step {
                    Step::Put { object, .. } => match &object.body {
                        Body::Input(Some(signal)) if step.starts_file() => {
                            ends.insert(object.name.clone(), time + signal.len() as f64 / samplerate);
                        }
                        Body::Input(None) => drop(ends.remove(&object.name)),
                        _ => {}
                    },
                    Step::Remove(name) => drop(ends.remove(name)),
                    _ => {}
                }
            }
        }
        ends.into_values().fold(0.0, f64::max)
    }

    /// The patch's `channels`, or else the highest that its outputs use, and at least two.
    pub(crate) fn channels_for(patch: &Patch) -> usize {
        let channels = outputs(patch).into_values().map(|(channel, width)| channel + (width - 1) as f64);
        patch.channels.unwrap_or_else(|| channels.fold(2.0, f64::max).ceil() as usize).min(CHANNELS)
    }

    /// Each output that the patch or its score makes, in order, with the most channels that it takes.
    pub(crate) fn outputs_of(patch: &Patch) -> Vec<(String, usize)> {
        let mut all = outputs(patch);
        let made = commands(patch).filter(|command| matches!(command, Command::Define { class: Class::Output, .. }));
        made.filter_map(|command| all.remove_entry(command.name()?))
            .map(|(name, output)| (name.to_owned(), output.1))
            .collect()
    }

    /// Keeps each one's raw channels side by side, however late it comes to need them.
    pub(crate) fn seat_outputs(&mut self, outputs: &[(String, usize)]) {
        self.stage
            .seat(outputs.iter().flat_map(|(name, width)| (0..*width).map(move |lane| (name.clone(), lane))).collect());
    }

    /// The channels of each output that the patch or its score makes, or two for the default pickups.
    pub(crate) fn raw_channels_for(patch: &Patch) -> usize {
        Some(outputs(patch).values().map(|output| output.1).sum()).filter(|&count| count > 0).unwrap_or(2)
    }
}

impl Model {
    /// Plays a score that starts so many seconds in, and returns the gestures that it leaves running.
    pub(super) fn rehearse(&mut self, score: &[Cue], start: f64, mut gestures: Gestures) -> Result<Gestures, Error> {
        let (built, mut most) = (self.bytes(), self.bytes());
        for cue in score {
            let at = ((start + cue.time) * self.setup.samplerate).round() as u64;
            self.now = at;
            let steps = self.try_out(&cue.command).map_err(|error| cue.blame(error))?;
            if self.bytes() > most {
                most = self.bytes();
                self.check_memory(built).map_err(|error| cue.blame(error))?;
            }
            gestures.admit(&steps, at).map_err(|error| cue.blame(error))?;
            steps.iter().for_each(|step| gestures.follow(self, step, at));
        }
        Ok(gestures)
    }

    /// A loop is played twice, since its second round starts from what the first has left.
    pub(super) fn rehearse_rounds(mut self, score: &[Cue], period: Option<f64>) -> Result<(), Error> {
        let gestures = self.rehearse(score, 0.0, Gestures::default())?;
        let again = period.map(|period| self.rehearse(score, period, gestures)).transpose();
        again.map(drop).map_err(|error| error.about("in the loop's second round"))
    }

    pub(super) fn try_out(&mut self, command: &Command) -> Result<Vec<Step>, Error> {
        let steps = self.resolve(command)?;
        steps.iter().for_each(|step| _ = self.commit(step));
        Ok(steps)
    }
}

fn commands(patch: &Patch) -> impl Iterator<Item = &Command> {
    patch.objects.iter().map(|entry| &entry.command).chain(patch.score.iter().map(|cue| &cue.command))
}

/// Each output's highest `channel`, and the most channels that it takes.
fn outputs(patch: &Patch) -> BTreeMap<&str, (f64, usize)> {
    let mut outputs = BTreeMap::new();
    for command in commands(patch) {
        let (Command::Define { class: Class::Output, name, settings, .. } | Command::Set { name, settings, .. }) =
            command
        else {
            continue;
        };
        if matches!(command, Command::Define { .. }) {
            outputs.entry(&**name).or_insert((1.0, 1));
        }
        let value =
            |key: &str| OUTPUT.key(key).ok()?.check(&settings.iter().find(|setting| setting.key == key)?.value).ok();
        let channel = value("channel").and_then(|value| value.to_number().ok()).unwrap_or(1.0);
        let width = if let Some(Value::Text(pattern)) = value("pattern") { hearing::width(Some(&pattern)) } else { 1 };
        let widen = |output: &mut (f64, usize)| *output = (channel.max(output.0), width.max(output.1));
        match outputs.get_mut(&**name) {
            Some(output) => widen(output),
            None if (channel, width) == (1.0, 1) => {}
            None => {
                let Ok(pattern) = Pattern::new(name) else { continue };
                outputs.iter_mut().filter(|(name, _)| pattern.matches(name)).for_each(|(_, output)| widen(output));
            }
        }
    }
    outputs
}

/// The same command for objects whose names all begin with `prefix`.
fn with_prefix(command: &Command, prefix: &str) -> Command {
    let mut command = command.clone();
    if let Command::Define { settings, .. } | Command::Set { settings, .. } = &mut command {
        for Setting { key, value, .. } in settings {
            if let (true, Value::Text(names)) = (super::vocabulary::names_an_object(key), value) {
                *names = names.split(',').map(|name| format!("{prefix}{}", name.trim())).collect::<Vec<_>>().join(",");
            }
        }
    }
    match &mut command {
        Command::Define { name, .. }
        | Command::Set { name, .. }
        | Command::Fader { name, .. }
        | Command::Strike { name, .. }
        | Command::Pluck { name, .. }
        | Command::Note { name, .. }
        | Command::Play { name, .. }
        | Command::Gesture { name, .. }
        | Command::Damp { name, .. }
        | Command::Free { name } => name.insert_str(0, prefix),
        Command::Strum { name, .. } => {
            *name = Command::split_names(name).map(|name| format!("{prefix}{name}")).collect::<Vec<_>>().join(",");
        }
        Command::Clear => return Command::Free { name: format!("{prefix}*") },
        Command::Panic => {}
    }
    command
}
