//! A room's keys.

use thrum_protocol::{Key, Schema};

use super::design::RoomDesign;
use super::surfaces::{MATERIAL_ALIASES, MATERIAL_NAMES};
use crate::ModuleType;
use crate::rate::RATE;

const fn size(name: &'static str, help: &'static str) -> Key {
    Key::number(name, "m", help).range(0.005, 1000.0).useful(1.0, 8.0).log()
}

pub(crate) static TYPE: ModuleType = ModuleType {
    schema: Schema {
        name: "room",
        help: "Air in a box or a mesh, with real echoes, modes and diffraction",
        keys: &[
            size("length", "Along x, from back to front").default(2.6),
            size("width", "Along y, from right to left").default(2.2),
            size("height", "Along z, from floor to ceiling").default(1.9),
            Key::text("mesh", "An OBJ file in place of a box; x, y and z then span its bounds"),
            Key::choice("up", "Which axis of the mesh points up; Blender and SketchUp write y", &["z", "y"]).default_word("z"),
            Key::number("scale", "m", "One unit of the mesh: 0.001 for millimetres, 0.0254 for inches")
                .range(1e-6, 1000.0)
                .useful(0.25, 4.0)
                .log()
                .default(1.0),
            Key::list(
                "absorption",
                "",
                "A Sabine coefficient, a material, or one for each octave from 63 Hz (6 or 7 start at 125 Hz). Dotted, it \
                 is for floor, ceiling, walls, front, back, left or right, or for a material of the mesh",
            )
            .or_words(&MATERIAL_NAMES)
            .aliases(MATERIAL_ALIASES)
            .dotted()
            .range(0.0, 1.5)
            .useful(0.01, 0.95)
            .log()
            .default(0.12),
            Key::choice("sides", "Which sides of the mesh's faces absorb; any other is rigid", &["both", "front", "back"])
                .dotted()
                .default_word("both"),
            Key::switch("air_loss", "Whether the air absorbs too, which dulls a long tail").default(1.0),
            Key::number("temperature", "°C", "Warmer air is faster, and every mode higher")
                .range(-50.0, 100.0)
                .useful(0.0, 40.0)
                .default(20.0),
            Key::number("humidity", "%", "Dry air takes more of the treble").range(0.0, 100.0).default(50.0),
            Key::choice("grid", "At one rate, fcc has 2.6 times the cells and 2.3 times the band", &["cubic", "fcc"])
                .default_word("cubic"),
            RATE.derived("the highest, up to 1, that takes under a third of a fast core"),
            Key::number("slice", "", "The height at which pictures cut through it").range(0.0, 1.0).default(0.5),
        ],
        either: &[("length", "mesh"), ("width", "mesh"), ("height", "mesh")],
        presets: &[],
    },
    design: |params, setup| RoomDesign::boxed(params, None, setup),
};
