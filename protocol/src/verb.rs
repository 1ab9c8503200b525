//! Builds commands by the rules that OSC and scores share.

use crate::{Class, Command, Error, Key, Pattern, Setting, check_name, quote};

pub(crate) const POSITION: Key = Key::number("position", "", "Place of a fader").range(0.0, 1.0);
const RAMP: Key = Key::number("ramp", "s", "Time that the change takes").range(0.0, 86_400.0);

impl Command {
    /// A definition. `kind` is ignored for a class that has no types.
    pub(crate) fn define(class: Class, name: String, kind: &str, settings: Vec<Setting>) -> Result<Self, Error> {
        check_name(&name)?;
        let kind = if class.has_types() { kind.trim().to_ascii_lowercase() } else { class.verb().to_owned() };
        Ok(Self::Define { class, name, kind, settings })
    }

    /// A `set`, with `ramp` taken out from among its keys.
    pub(crate) fn set(name: String, mut settings: Vec<Setting>) -> Result<Self, Error> {
        let name = picker(name)?;
        let mut ramp = None;
        for setting in settings.extract_if(.., |setting| setting.key == RAMP.name) {
            let seconds = match ramp {
                None => RAMP.check_number(&setting.value),
                Some(_) => Err(Error::new("ramp is given twice")),
            };
            let place = |error: Error| error.about(format_args!("set {}", quote(&name))).at_line(setting.line);
            ramp = Some(seconds.map_err(place)?);
        }
        Ok(Self::Set { name, settings, ramp })
    }

    pub(crate) fn strum(name: String, settings: Vec<Setting>) -> Result<Self, Error> {
        Self::split_names(&name).try_for_each(|name| Pattern::new(name).map(drop))?;
        Ok(Self::Strum { name, settings })
    }

    /// The keys that follow the command's name and type, `ramp` among them.
    pub(crate) fn spelled_settings(&self) -> Vec<Setting> {
        match self {
            Self::Set { settings, ramp, .. } => {
                settings.iter().cloned().chain(ramp.map(|seconds| Setting::new(RAMP.name, seconds))).collect()
            }
            Self::Define { settings, .. }
            | Self::Strike { settings, .. }
            | Self::Pluck { settings, .. }
            | Self::Note { settings, .. }
            | Self::Gesture { settings, .. }
            | Self::Strum { settings, .. }
            | Self::Damp { settings, .. } => settings.clone(),
            Self::Fader { .. } | Self::Play { .. } | Self::Free { .. } | Self::Clear | Self::Panic => Vec::new(),
        }
    }
}

/// `name`, once it is known to be a name or a pattern.
pub(crate) fn picker(name: String) -> Result<String, Error> {
    Pattern::new(&name).map(|_| name)
}
