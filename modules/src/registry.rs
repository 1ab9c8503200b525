//! Every type of module, player and connection that can be made.

use crate::player::{bow, hammer};
use crate::{ConnectionType, ModuleType, PlayerType, bar, connection::types, mass, membrane, plate, room, string};

pub static MODULE_TYPES: &[&ModuleType] =
    &[&string::TYPE, &bar::TYPE, &mass::TYPE, &plate::TYPE, &membrane::TYPE, &room::TYPE];

pub static PLAYER_TYPES: &[&PlayerType] = &[&bow::TYPE, &hammer::TYPE];

pub static CONNECTION_TYPES: &[&ConnectionType] = &[&types::SPRING, &types::RATTLE, &types::CONTACT, &types::RIGID];
