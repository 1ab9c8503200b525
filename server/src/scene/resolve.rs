//! From a command to the steps that carry it out. All checking is here, and nothing changes.

use std::collections::BTreeSet;
use std::sync::Arc;

use thrum_modules::{CONNECTION_TYPES, Gesture, MODULE_TYPES, Point};
use thrum_protocol::{Class, Command, Error, Params, Setting, check_name, did_you_mean, quote};

use super::model::Model;
use super::object::{Body, Object, targets};
use super::vocabulary::{DAMP, INPUT, PLUCK, STRIKE, topics};
use crate::engine::Stroke;

/// An input's default force, as a share of a strike's. A steady tone builds up on a resonance.
const INPUT_SHARE: f64 = 0.05;

/// How an object gets to its new keys.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pace {
    /// As fast as can be with no click.
    Smooth,
    /// Under the attack of a note.
    Note,
    Ramp(f64),
}

pub(super) enum Step {
    /// Makes or changes an object. `settings` are the keys of a `set`, or nothing for a definition.
    Put {
        object: Arc<Object>,
        settings: Option<Vec<Setting>>,
        pace: Pace,
    },
    Remove(String),
    Excite {
        name: String,
        stroke: Stroke,
    },
    /// Mutes a module `after` so many seconds.
    Damp {
        name: String,
        after: f64,
        seconds: f64,
    },
    Panic,
}

impl Step {
    /// The command that tells a listener of this step, if it edits.
    pub(super) fn as_edit(&self) -> Option<Command> {
        match self {
            Self::Put { object, settings: None, .. } => Some(object.definition()),
            Self::Put { object, settings: Some(settings), pace } => {
                let checked = |setting: &Setting| Some(Setting::new(&*setting.key, object.params.value(&setting.key)?));
                let ramp = if let Pace::Ramp(seconds) = pace { Some(*seconds) } else { None };
                Some(Command::Set {
                    name: object.name.clone(),
                    settings: settings.iter().filter_map(checked).collect(),
                    ramp,
                })
            }
            Self::Remove(name) => Some(Command::Free { name: name.clone() }),
            Self::Excite { .. } | Self::Damp { .. } | Self::Panic => None,
        }
    }
}

impl Model {
    pub(super) fn resolve(&self, command: &Command) -> Result<Vec<Step>, Error> {
        let steps: Vec<Step> = match command {
            Command::Define { class, name, kind, settings } => vec![self.define(*class, name, kind, settings)?],
            Command::Set { name, settings, ramp } => {
                let picked = self.pick_with_keys(name, settings.iter().map(|setting| &*setting.key))?;
                let pace = ramp.map_or(Pace::Smooth, Pace::Ramp);
                let set = |object: &Arc<Object>| Ok(changed(self.change(object, settings)?, settings, pace));
                picked.into_iter().map(set).collect::<Result<_, Error>>()?
            }
            Command::Fader { name, key, position } => {
                let set = |object: &Arc<Object>| {
                    let value = object.params.schema().key(key).and_then(|key| key.fader(*position));
                    let settings =
                        [Setting::new(&**key, value.map_err(|error| about(error, &object.params, &object.name))?)];
                    Ok(changed(self.change(object, &settings)?, &settings, Pace::Smooth))
                };
                self.pick_with_keys(name, [&**key].into_iter())?.into_iter().map(set).collect::<Result<_, Error>>()?
            }
            Command::Strike { name, settings } => self.blows(name, &STRIKE, Gesture::Strike, settings)?,
            Command::Pluck { name, settings } => self.blows(name, &PLUCK, Gesture::Pluck, settings)?,
            Command::Note { name, settings } => self.notes(name, &[], settings)?,
            Command::Play { name, set, note } => self.notes(name, set, note)?,
            Command::Damp { name, settings } => {
                let seconds = Params::new(&DAMP, name, settings)?.number("seconds");
                let damp =
                    |(object, _): (&Arc<Object>, _)| Step::Damp { name: object.name.clone(), after: 0.0, seconds };
                self.pick_modules(name)?.into_iter().map(damp).collect()
            }
            Command::Free { name } => self.removals(self.pick(name)?),
            Command::Clear => self.removals(self.in_order()),
            Command::Panic => vec![Step::Panic],
        };
        self.admit(
            steps.iter().filter_map(|step| if let Step::Put { object, .. } = step { Some(&**object) } else { None }),
        )?;
        Ok(steps)
    }

    fn define(&self, class: Class, name: &str, kind: &str, settings: &[Setting]) -> Result<Step, Error> {
        check_name(name)?;
        let subject = format!("{} {}", class.noun(), quote(name));
        let old = self.object(name);
        if let Some(old) = old.filter(|old| old.class() != class) {
            return Err(
                Error::new(format!("that is the name of a {}; free it, or choose another", old.kind())).about(subject)
            );
        }
        let topics = topics();
        let elsewhere = topics.iter().find(|(other, schema)| schema.name == kind && *other != Some(class));
        if let Some((Some(other), _)) = elsewhere {
            return Err(
                Error::new(format!("a {kind} is made with {}, not {}", other.verb(), class.verb())).about(subject)
            );
        }
        let schemas = || topics.iter().filter(|topic| topic.0 == Some(class)).map(|topic| topic.1);
        let unknown = || Error::unknown("type", kind, schemas().map(|schema| schema.name)).about(&subject);
        let schema = schemas().find(|schema| schema.name == kind).ok_or_else(unknown)?;
        let serial = old.map_or(self.next_serial, |old| old.serial);
        let object = self.complete(name, serial, Params::new(schema, name, settings)?, settings)?;
        Ok(Step::Put { object, settings: None, pace: Pace::Smooth })
    }

    pub(super) fn change(&self, object: &Object, settings: &[Setting]) -> Result<Arc<Object>, Error> {
        self.complete(&object.name, object.serial, object.params.with(&object.name, settings)?, settings)
    }

    /// Works out what follows from an object's keys. `settings` give the lines for errors.
    fn complete(&self, name: &str, serial: u64, params: Params, settings: &[Setting]) -> Result<Arc<Object>, Error> {
        let mut target = None;
        for (key, module) in targets(&params) {
            let design = self.object(module).and_then(|object| object.design()).ok_or_else(|| {
                let hint = did_you_mean(module, self.module_names());
                let error =
                    Error::new(format!("{key} is {}, but there is no module of that name{hint}", quote(module)));
                about(error, &params, name)
                    .at_line(settings.iter().find(|setting| setting.key == key).and_then(|s| s.line))
            });
            target = Some(design?);
        }
        let kind = params.schema().name;
        let place = |point: Point| ["x", "y", "z"].into_iter().zip(point).map(|(key, value)| Setting::new(key, value));
        let (body, mut derived) = if let Some(module) = MODULE_TYPES.iter().find(|other| other.schema.name == kind) {
            let design = (module.design)(&params, &self.setup).map_err(|error| about(error, &params, name))?;
            let derived = design.derived();
            (Body::Module(design), derived)
        } else if let Some(connection) = CONNECTION_TYPES.iter().find(|other| other.schema.name == kind) {
            (Body::Connection(connection), Vec::new())
        } else if let Some(strike) =
            target.filter(|_| kind == INPUT.name).map(|design| design.excitation(Gesture::Strike))
        {
            (
                Body::Input(self.sounds.signal(&params).map_err(|error| about(error, &params, name))?),
                place(strike.point).chain([Setting::new("force", (INPUT_SHARE * strike.force).min(1e9))]).collect(),
            )
        } else {
            (Body::Output, target.into_iter().flat_map(|design| place(design.pickups()[0])).collect())
        };
        derived.retain(|setting| !params.given(&setting.key));
        Ok(Arc::new(Object { name: name.to_owned(), serial, params, derived, body }))
    }

    /// Of the objects that a pattern picks, those that have all these keys. If none has, they all stay,
    /// for the error that the first will give.
    fn pick_with_keys<'k>(
        &self,
        name: &str,
        keys: impl Iterator<Item = &'k str> + Clone,
    ) -> Result<Vec<&Arc<Object>>, Error> {
        let mut picked = self.pick(name)?;
        let has_keys = |object: &&Arc<Object>| {
            keys.clone().all(|key| object.params.schema().keys.iter().any(|own| own.name == key))
        };
        if picked.iter().any(has_keys) {
            picked.retain(has_keys);
        }
        Ok(picked)
    }

    /// Removes objects, each module after all that is attached to it.
    fn removals(&self, objects: Vec<&Arc<Object>>) -> Vec<Step> {
        let mut seen = BTreeSet::new();
        let all = objects.into_iter().flat_map(|object| self.attached_to(&object.name).into_iter().chain([object]));
        all.filter(|object| seen.insert(object.serial)).map(|object| Step::Remove(object.name.clone())).collect()
    }
}

pub(super) fn changed(object: Arc<Object>, settings: &[Setting], pace: Pace) -> Step {
    Step::Put { object, settings: Some(settings.to_vec()), pace }
}

pub(super) fn about(error: Error, params: &Params, name: &str) -> Error {
    error.about(format_args!("{} {}", params.schema().name, quote(name)))
}
