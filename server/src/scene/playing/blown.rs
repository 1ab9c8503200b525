//! A note on a tube: its valves and slide, and then its lips or its reed.

use std::sync::Arc;

use thrum_modules::Fingering;
use thrum_protocol::{Error, Params, Setting};

use crate::scene::model::Model;
use crate::scene::object::{MOUTHS, Object};
use crate::scene::resolve::{Pace, Step, about, changed};

impl Model {
    /// `object` is the tube, or what blows it.
    pub(super) fn blown_note(&self, object: &Arc<Object>, params: &Params) -> Result<Vec<Step>, Error> {
        let tube = if object.is_mouth() { self.sounding(object) } else { object };
        let mouth = object.is_mouth().then_some(object).or(self.players_on(&tube.name, MOUTHS).first().copied());
        let mut steps = Vec::new();
        let wanted = params.optional("pitch").filter(|_| params.number("amp") != 0.0 || mouth.is_none());
        if let Some((pitch, design)) = wanted.zip(tube.tube()) {
            let fingering = design.fingering_for(pitch, mouth.map(|mouth| mouth.kind()));
            let Fingering { valves, slide } = fingering.map_err(|error| about(error, &tube.params, &tube.name))?;
            let keys = design.valves().zip(valves).chain([("slide", (slide * 1e4).round() / 1e4)]);
            let settings: Vec<_> = keys.map(|(key, value)| Setting::new(key, value)).collect();
            steps.push(changed(self.change(tube, &settings)?, &settings, Pace::Smooth));
            if let Some(lips) = mouth.filter(|mouth| mouth.kind() == "lips") {
                let settings = [Setting::new("pitch", pitch)];
                steps.push(changed(self.change(lips, &settings)?, &settings, Pace::Smooth));
            }
        }
        steps.extend(self.sound(mouth.map_or(tube, |mouth| mouth), params)?);
        Ok(steps)
    }
}
