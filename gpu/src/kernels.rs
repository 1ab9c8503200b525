//! The kernels' source. It is written once, in what GLSL and CUDA C++ have in common.
//!
//! A back end puts its own frame round a kernel's body, and that gives it:
//!
//! | Name | What it is |
//! |---|---|
//! | `orders`, `shape`, `own_shape` | Arrays of `uint` to read |
//! | `results`, `motion`, `own_motion` | Arrays of `uint` to read and write |
//! | `header`, `first_step`, `steps`, `mode` | The launch's arguments |
//! | `group`, `groups`, `thread` | Its place among the groups, their number, and its place among a group's 256 threads |
//! | `scratch` | [`Kernel::scratch`] floats that a group shares |
//! | `sync()` | Waits for the group, and makes all that it wrote visible to it |
//! | `real(word)`, `word(real)` | The same bits as a `float`, and back |
//! | `FUNCTION` | Comes before each function. The frame calls `run()` |

macro_rules! body {
    ($($file:literal),*) => { concat!($(include_str!(concat!("../kernels/", $file))),*) };
}

/// In each group.
pub(crate) const THREADS: u32 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kernel {
    Surface,
    /// The same, with room for a whole small surface.
    SmallSurface,
    Flight,
    Patches,
    Room,
    Lines,
    Scale,
}

impl Kernel {
    /// Each is at the place of its own number.
    pub(crate) const ALL: [Self; 7] =
        [Self::Surface, Self::SmallSurface, Self::Flight, Self::Patches, Self::Room, Self::Lines, Self::Scale];

    pub(crate) fn name(self) -> &'static str {
        ["surface", "small_surface", "flight", "patches", "room", "lines", "scale"][self as usize]
    }

    pub(crate) fn scratch(self) -> usize {
        match self {
            Self::Surface => THREADS as usize + 2 * 36 * 36,
            Self::SmallSurface => 8192,
            _ => THREADS as usize,
        }
    }

    pub(crate) fn body(self) -> &'static str {
        match self {
            Self::Surface | Self::SmallSurface => body!("sums.h", "track.h", "sheet.h", "surface.h"),
            Self::Flight => body!("sums.h", "sheet.h", "flight.h"),
            Self::Patches => body!("sums.h", "embed.h", "patches.h"),
            Self::Room => body!("sums.h", "track.h", "air.h", "room.h"),
            Self::Lines => body!("air.h", "embed.h", "lines.h"),
            Self::Scale => body!("scale.h"),
        }
    }
}
