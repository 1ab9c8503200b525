//! What each surface of a room absorbs, from its keys.

use thrum_protocol::{Error, Params, Value, did_you_mean, quote};

use super::admittance::{Admittance, OCTAVES, constant, fit};
use super::cuboid::SIDES;

const KEY: &str = "absorption";
const OPEN: &str = "open";
/// Stands for the four upright sides of a box.
const WALLS: &str = "walls";
/// The most of a mesh's materials that an error lists.
const MOST_LISTED: usize = 12;

/// Typical Sabine coefficients from 125 Hz to 4 kHz.
pub(super) const MATERIALS: [(&str, [f64; 6]); 15] = [
    ("rigid", [0.0; 6]),
    ("tile", [0.01, 0.01, 0.01, 0.01, 0.02, 0.02]),
    ("water", [0.008, 0.008, 0.013, 0.015, 0.02, 0.025]),
    ("concrete", [0.01, 0.01, 0.02, 0.02, 0.02, 0.03]),
    ("plaster", [0.013, 0.015, 0.02, 0.03, 0.04, 0.05]),
    ("brick", [0.03, 0.03, 0.03, 0.04, 0.05, 0.07]),
    ("wood", [0.15, 0.11, 0.1, 0.07, 0.06, 0.07]),
    ("plasterboard", [0.29, 0.1, 0.05, 0.04, 0.07, 0.09]),
    ("plywood", [0.28, 0.22, 0.17, 0.09, 0.1, 0.11]),
    ("glass", [0.35, 0.25, 0.18, 0.12, 0.07, 0.04]),
    ("carpet", [0.02, 0.06, 0.14, 0.37, 0.6, 0.65]),
    ("curtain", [0.14, 0.35, 0.55, 0.72, 0.7, 0.65]),
    ("foam", [0.15, 0.35, 0.7, 0.9, 0.95, 0.95]),
    ("seats", [0.49, 0.66, 0.8, 0.88, 0.82, 0.7]),
    ("audience", [0.6, 0.74, 0.88, 0.96, 0.93, 0.85]),
];

pub(super) const MATERIAL_NAMES: [&str; MATERIALS.len() + 1] = {
    let (mut names, mut index) = ([OPEN; MATERIALS.len() + 1], 0);
    while index < MATERIALS.len() {
        names[index] = MATERIALS[index].0;
        index += 1;
    }
    names
};

pub(super) const MATERIAL_ALIASES: &[(&str, &str)] =
    &[("marble", "tile"), ("drywall", "plasterboard"), ("gypsum", "plasterboard"), ("curtains", "curtain")];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Surface {
    /// Sound passes out, as into more air.
    Open,
    Absorbing([f64; OCTAVES]),
}

impl Surface {
    pub(super) const RIGID: Self = Self::Absorbing([0.0; OCTAVES]);

    fn of(key: &str, value: &Value) -> Result<Self, Error> {
        let bands = |given: &[f64], first: usize| {
            Self::Absorbing(std::array::from_fn(|band| given[band.saturating_sub(first).min(given.len() - 1)]))
        };
        match value {
            Value::Text(name) => {
                Ok(MATERIALS.iter().find(|material| material.0 == name).map_or(Self::Open, |found| bands(&found.1, 1)))
            }
            Value::List(list) if matches!(list.len(), 6 | 7) => Ok(bands(list, 1)),
            Value::List(list) if matches!(list.len(), 8 | 9) => Ok(bands(list, 0)),
            Value::List(list) => Err(Error::new(format!(
                "{key} has {} numbers; allowed: one for all frequencies, 8 or 9 for the octaves from 63 Hz, or 6 or 7 for those from 125 Hz",
                list.len()
            ))),
            number => Ok(bands(&[number.to_number()?], 0)),
        }
    }

    fn given(params: &Params, member: &str) -> Result<Option<Self>, Error> {
        let key = format!("{KEY}.{member}");
        params.value(&key).map(|value| Self::of(&key, &value)).transpose()
    }

    fn usual(params: &Params) -> Result<Self, Error> {
        params.value(KEY).map_or(Ok(Self::RIGID), |value| Self::of(KEY, &value))
    }

    pub(super) fn is_banded(&self) -> bool {
        matches!(self, Self::Absorbing(bands) if bands.iter().any(|band| *band != bands[0]))
    }
}

/// Whether a box, or a mesh with these materials, has a surface of this name.
pub(super) fn has(materials: Option<&[String]>, name: &str) -> bool {
    materials.map_or(name == WALLS || SIDES.contains(&name), |materials| materials.iter().any(|other| other == name))
}

/// In the order of [`SIDES`].
pub(super) fn of_box(params: &Params) -> Result<Vec<Surface>, Error> {
    let names = || SIDES.into_iter().chain([WALLS]);
    if let Some((member, _)) = params.members(KEY).find(|(member, _)| names().all(|name| name != *member)) {
        return Err(Error::unknown("surface", member, names()).about(format_args!("{KEY}.{member}")));
    }
    let (usual, walls) = (Surface::usual(params)?, Surface::given(params, WALLS)?);
    let side = |(index, name)| Ok(Surface::given(params, name)?.or(walls.filter(|_| index < 4)).unwrap_or(usual));
    SIDES.into_iter().enumerate().map(side).collect()
}

/// For each of a mesh's materials: its own key, or else the plain one if that is given, or else the material of
/// its name.
pub(super) fn of_mesh(params: &Params, materials: &[String]) -> Result<Vec<Surface>, Error> {
    let named = || materials.iter().map(String::as_str).filter(|name| !name.is_empty());
    for key in [KEY, "sides"] {
        if let Some((member, _)) = params.members(key).find(|(member, _)| named().all(|name| name != *member)) {
            let (hint, known) = (did_you_mean(member, named()), listed(named()));
            return Err(Error::new(format!(
                "{key}.{member}: the mesh has no material {}{hint}; it has {known}",
                quote(member)
            )));
        }
    }
    let (usual, key) = (Surface::usual(params)?, params.schema().key(KEY)?);
    let surface = |name: &String| {
        let by_name = || key.check(&name.as_str().into()).ok().filter(|value| matches!(value, Value::Text(_)));
        match Surface::given(params, name)? {
            Some(own) => Ok(Some(own)),
            None if name.is_empty() || params.given(KEY) => Ok(Some(usual)),
            None => by_name().map(|value| Surface::of(KEY, &value)).transpose(),
        }
    };
    let surfaces: Vec<Option<Surface>> = materials.iter().map(surface).collect::<Result<_, Error>>()?;
    let unknown =
        || materials.iter().zip(&surfaces).filter(|(_, surface)| surface.is_none()).map(|(name, _)| name.as_str());
    match unknown().next() {
        None => Ok(surfaces.iter().flatten().copied().collect()),
        Some(first) => Err(Error::new(format!(
            "the mesh has unknown material {}; give {KEY}.{first} and any others, or {KEY} for all that have none; known by name: {}",
            listed(unknown()),
            MATERIAL_NAMES.join(", ")
        ))),
    }
}

fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.map(quote).collect();
    match names.len() {
        0 => "none".to_owned(),
        1..=MOST_LISTED => names.join(", "),
        count => format!("{} and {} more", names[..MOST_LISTED].join(", "), count - MOST_LISTED),
    }
}

pub(super) fn admittances(surfaces: &[Surface], samplerate: f64) -> Vec<Admittance> {
    let mut fitted: Vec<(Surface, Admittance)> = Vec::new();
    let admittance = |surface: &Surface| match (fitted.iter().find(|known| known.0 == *surface), surface) {
        (Some(known), _) => known.1,
        (None, Surface::Open) => constant(1.0),
        (None, Surface::Absorbing(bands)) => fitted.push_mut((*surface, fit(bands, samplerate))).1,
    };
    surfaces.iter().map(admittance).collect()
}
