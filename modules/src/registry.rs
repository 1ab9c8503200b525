//! Every type of module and connection that can be made.

use crate::{ConnectionType, ModuleType, bar, connection::types, mass, membrane, plate, string};

pub static MODULE_TYPES: &[&ModuleType] = &[&string::TYPE, &bar::TYPE, &mass::TYPE, &plate::TYPE, &membrane::TYPE];

pub static CONNECTION_TYPES: &[&ConnectionType] = &[&types::SPRING, &types::RATTLE, &types::CONTACT, &types::RIGID];
