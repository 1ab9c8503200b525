//! The objects of a scene, and the limits on them. It knows nothing of the engine, and is cheap to
//! copy, so that a whole patch can be tried before any of it is built.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::sync::Arc;

use thrum_modules::{Design, Rate, Setup};
use thrum_protocol::{Class, Error, Pattern, did_you_mean, quote};

use super::budget::Budget;
use super::object::Object;
use super::placement::Placer;
use super::playing::Occupant;
use super::purpose::Purpose;
use super::resolve::{Step, about};
use super::sounds::Sounds;
use crate::device::Choice;

const MOST_OBJECTS: usize = 20_000;
/// The solver sets aside room for every pair of connections on a module.
const MOST_CONNECTIONS_ON_ONE: usize = 1_000;

#[derive(Clone)]
pub(super) struct Model {
    pub setup: Setup,
    pub purpose: Purpose,
    pub placer: Arc<Placer>,
    pub budget: Option<Budget>,
    pub sounds: Sounds,
    objects: BTreeMap<String, Arc<Object>>,
    /// For each object, what is attached to it.
    attached: BTreeMap<String, BTreeSet<(Class, String)>>,
    pub next_serial: u64,
    /// The sample of the command that is being resolved, and the last note of each stopped string.
    pub now: u64,
    pub notes: BTreeMap<String, Occupant>,
    bytes: usize,
    work: usize,
    price: u64,
}

impl Model {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            setup,
            purpose: Purpose::default(),
            placer: Arc::new(Placer::new(Choice::Cpu, 1, setup)),
            budget: None,
            sounds: Sounds::default(),
            objects: BTreeMap::new(),
            attached: BTreeMap::new(),
            next_serial: 0,
            now: 0,
            notes: BTreeMap::new(),
            bytes: 0,
            work: 0,
            price: 0,
        }
    }

    /// One like it, with no objects and no budget.
    pub(super) fn emptied(&self) -> Self {
        Self {
            purpose: self.purpose,
            placer: self.placer.clone(),
            sounds: self.sounds.clone(),
            ..Self::new(self.setup)
        }
    }

    pub(super) fn total_price(&self) -> u64 {
        self.price
    }

    pub(super) fn object(&self, name: &str) -> Option<&Arc<Object>> {
        self.objects.get(name)
    }

    pub(super) fn count(&self) -> usize {
        self.objects.len()
    }

    /// The sum of [`Object::work`].
    pub(super) fn work(&self) -> usize {
        self.work
    }

    /// Oldest first.
    pub(super) fn in_order(&self) -> Vec<&Arc<Object>> {
        oldest_first(self.objects.values())
    }

    /// The objects whose names sort after this one, in that order.
    pub(super) fn named_after(&self, name: &str) -> impl Iterator<Item = &Arc<Object>> + use<'_> {
        self.objects.range::<str, _>((Bound::Excluded(name), Bound::Unbounded)).map(|(_, object)| object)
    }

    /// The objects that a name or pattern picks, oldest first. There is at least one.
    pub(super) fn pick(&self, name: &str) -> Result<Vec<&Arc<Object>>, Error> {
        if let Some(object) = self.object(name) {
            return Ok(vec![object]);
        }
        let pattern = Pattern::new(name)?;
        if pattern.literal().is_some() {
            let hint = did_you_mean(name, self.objects.keys().map(String::as_str));
            return Err(Error::new(format!("there is no object named {}{hint}", quote(name))));
        }
        let picked = oldest_first(self.objects.values().filter(|object| pattern.matches(&object.name)));
        if picked.is_empty() { Err(Error::new(format!("no object matches {}", quote(name)))) } else { Ok(picked) }
    }

    pub(super) fn module_names(&self) -> impl Iterator<Item = &str> {
        self.objects.values().filter(|object| object.design().is_some()).map(|object| object.name.as_str())
    }

    pub(super) fn attached_to(&self, module: &str) -> Vec<&Arc<Object>> {
        oldest_first(self.attached.get(module).into_iter().flatten().filter_map(|(_, name)| self.object(name)))
    }

    /// Its players of these types, oldest first.
    pub(super) fn players_on(&self, module: &str, kinds: &[&str]) -> Vec<&Arc<Object>> {
        self.attached_to(module).into_iter().filter(|object| kinds.contains(&object.kind())).collect()
    }

    pub(super) fn has_attached(&self, module: &str, classes: &[Class]) -> bool {
        self.attached.get(module).into_iter().flatten().any(|(class, _)| classes.contains(class))
    }

    pub(super) fn has_voices(&self, name: &str) -> bool {
        self.object(name).is_some_and(|object| object.voicing().is_some())
    }

    /// Why a module cannot be played at all. One on a GPU can only be late.
    pub(super) fn refusal(&self, design: &dyn Design, rate: Rate) -> Option<String> {
        self.purpose.refusal(design, rate, &self.setup).filter(|_| self.placer.place(design, rate).is_none())
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Asks the system for what it needs beyond so many bytes, since a refusal while building would abort. Live, memory
    /// may be locked, and then asking would fill it.
    pub(super) fn check_memory(&self, built: usize) -> Result<(), Error> {
        /// For threads and buffers.
        const SPARE: usize = 32 << 20;
        let (more, mut trial) = (self.bytes.saturating_sub(built) + SPARE, Vec::<u8>::new());
        if self.purpose != Purpose::Render || std::hint::black_box(&mut trial).try_reserve_exact(more).is_ok() {
            return Ok(());
        }
        let advice = "make it smaller, lower a room's rate, or split a room among more machines";
        Err(Error::new(format!("the scene needs {} MB, which the system will not give; {advice}", self.bytes >> 20)))
    }

    /// Checks that these new or changed objects would fit.
    pub(super) fn admit<'a>(&self, objects: impl Iterator<Item = &'a Object>) -> Result<(), Error> {
        let (mut count, mut bytes) = (self.objects.len(), self.bytes);
        let mut joining = BTreeMap::<&str, usize>::new();
        for object in objects {
            let refuse = |text: String| Err(about(Error::new(text), &object.params, &object.name));
            let old = self.object(&object.name);
            count += usize::from(old.is_none());
            bytes = bytes + object.bytes() - old.map_or(0, |old| old.bytes());
            if count > MOST_OBJECTS {
                return refuse(format!("a scene holds at most {MOST_OBJECTS} objects"));
            }
            let most = self.setup.most_bytes();
            if bytes > most {
                return refuse(format!("the scene would need {} MB; allowed: {} MB", bytes >> 20, most >> 20));
            }
            let shape = |room: &Object| room.air().map(|air| (room.form(), air.size(), air.rate()));
            if self.setup.team.is_some() && old.is_some_and(|old| old.air().is_some() && shape(old) != shape(object)) {
                let text = "this would give it a new grid or another sort of wall, which a room that is split cannot take; \
                            keep its size, rate, temperature and open walls, and have a material from the start";
                return refuse(text.to_owned());
            }
            if let Some(text) = object.design().and_then(|design| self.refusal(design, object.rate())) {
                return refuse(text);
            }
            for target in object.targets().filter(|_| is_joint(object.class())) {
                let count = joining.entry(target).or_insert_with(|| {
                    self.attached.get(target).map_or(0, |set| set.iter().filter(|(class, _)| is_joint(*class)).count())
                });
                *count += usize::from(old.is_none_or(|old| old.targets().all(|other| other != target)));
                if *count > MOST_CONNECTIONS_ON_ONE {
                    return refuse(format!("{} can take at most {MOST_CONNECTIONS_ON_ONE} connections", quote(target)));
                }
            }
        }
        Ok(())
    }

    /// Takes a step, and returns the object that it changed or removed.
    pub(super) fn commit(&mut self, step: &Step) -> Option<Arc<Object>> {
        let (old, new) = match step {
            Step::Put { object, attached, .. } => {
                for other in attached {
                    let old = self.objects.insert(other.name.clone(), other.clone());
                    self.price = self.price + other.price - old.as_ref().map_or(0, |old| old.price);
                    self.bytes = self.bytes + other.bytes() - old.map_or(0, |old| old.bytes());
                }
                (self.objects.insert(object.name.clone(), object.clone()), Some(object))
            }
            Step::Remove(name) => {
                self.attached.remove(name);
                self.notes.remove(name);
                (self.objects.remove(name), None)
            }
            Step::Occupy { name, occupant } => {
                self.notes.insert(name.clone(), *occupant);
                return None;
            }
            Step::Panic => {
                self.notes.clear();
                return None;
            }
            Step::Excite { .. } | Step::Gesture { .. } | Step::Damp { .. } | Step::Later(..) => return None,
        };
        if let Some(old) = &old {
            self.bytes -= old.bytes();
            self.work -= old.work();
            self.price -= old.price;
            for target in old.targets() {
                self.attached.get_mut(target).map(|set| set.remove(&(old.class(), old.name.clone())));
            }
        }
        if let Some(new) = new {
            self.bytes += new.bytes();
            self.work += new.work();
            self.price += new.price;
            self.next_serial = self.next_serial.max(new.serial + 1);
            for target in new.targets() {
                self.attached.entry(target.to_owned()).or_default().insert((new.class(), new.name.clone()));
            }
        }
        old
    }
}

/// Whether it counts as a connection on the module that it is attached to. A player does.
fn is_joint(class: Class) -> bool {
    matches!(class, Class::Connection | Class::Module)
}

fn oldest_first<'a>(objects: impl Iterator<Item = &'a Arc<Object>>) -> Vec<&'a Arc<Object>> {
    let mut objects: Vec<_> = objects.collect();
    objects.sort_by_key(|object| object.serial);
    objects
}
