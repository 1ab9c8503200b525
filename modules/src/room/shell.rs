//! The surfaces of a room, as a file gives them.

/// Triangles in the file's own units and axes. They need not be watertight, nor face any one way.
#[derive(Debug, Default, PartialEq)]
pub struct Shell {
    pub triangles: Vec<Triangle>,
    /// Each name once. Faces that have no material have the empty name.
    pub materials: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangle {
    /// Anticlockwise, as seen from its front.
    pub corners: [[f32; 3]; 3],
    /// Its place in [`Shell::materials`].
    pub material: u16,
}
