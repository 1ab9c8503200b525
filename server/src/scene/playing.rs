//! Resolving the verbs that play: strikes, plucks and notes.

use std::sync::Arc;

use thrum_modules::{Design, Gesture};
use thrum_protocol::{Error, Params, Schema, Setting};

use super::model::Model;
use super::object::Object;
use super::resolve::{Pace, Step, about, changed};
use super::vocabulary::{DAMP_SECONDS, NOTE};
use crate::engine::Stroke;

type Module<'a> = (&'a Arc<Object>, &'a dyn Design);

impl Model {
    pub(super) fn pick_modules(&self, name: &str) -> Result<Vec<Module<'_>>, Error> {
        let picked = self.pick(name)?;
        let modules: Vec<_> = picked.iter().filter_map(|&object| Some((object, object.design()?))).collect();
        if modules.is_empty() {
            return Err(about(Error::new("only a module can be played or damped"), &picked[0].params, &picked[0].name));
        }
        Ok(modules)
    }

    pub(super) fn blows(
        &self,
        name: &str,
        schema: &'static Schema,
        gesture: Gesture,
        settings: &[Setting],
    ) -> Result<Vec<Step>, Error> {
        let params = Params::new(schema, name, settings)?;
        let modules = self.pick_modules(name)?.into_iter();
        Ok(modules.filter_map(|(object, _)| blow(&object.name, gesture, &params)).collect())
    }

    pub(super) fn notes(&self, name: &str, set: &[Setting], note: &[Setting]) -> Result<Vec<Step>, Error> {
        let params = Params::new(&NOTE, name, note)?;
        let mut steps = Vec::new();
        for (object, design) in self.pick_modules(name)? {
            let mut object = object.clone();
            let pitch: Vec<_> = note.iter().filter(|setting| setting.key == "pitch").cloned().collect();
            for settings in [set, &pitch].into_iter().filter(|settings| !settings.is_empty()) {
                object = self.change(&object, settings)?;
                steps.push(changed(object.clone(), settings, Pace::Note));
            }
            steps.extend(blow(&object.name, design.natural_gesture(), &params));
            let release = |after| Step::Damp { name: object.name.clone(), after, seconds: DAMP_SECONDS };
            steps.extend(params.optional("seconds").map(release));
        }
        Ok(steps)
    }
}

/// A force of zero is no blow at all.
fn blow(name: &str, gesture: Gesture, params: &Params) -> Option<Step> {
    let [x, y, z, force, duration] = ["x", "y", "z", "force", "duration"].map(|key| params.optional(key));
    let stroke = Stroke { gesture, point: [x, y, z], force, duration, amp: params.number("amp") };
    (stroke.amp != 0.0 && force != Some(0.0)).then(|| Step::Excite { name: name.to_owned(), stroke })
}
