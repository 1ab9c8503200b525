// A surface's shape, as `sheet.rs` writes it. Its motion is two copies of its increments, forces and displacements,
// which take turns at being the newest, and then room for sums.

#define STRIDE shape[0]
#define ROWS shape[1]
#define NODES shape[2]
#define TILE_WIDTH shape[3]
#define TILE_HEIGHT shape[4]
#define TILES_ACROSS shape[5]
#define BENDS (shape[6] != 0u)
#define HAS_STENCILS (shape[7] != 0u)
#define IS_LOOSE (shape[8] != 0u)
#define RIM_COUNT shape[9]
#define RIM shape[10]
#define MASSES shape[11]

// The weights of the plain stencil, and the scheme's own for the rim.
#define ALONG real(shape[12])
#define CENTRE real(shape[13])
#define STIFFNESS real(shape[14])
#define STIFF_CENTRE real(shape[15])
#define RUBBING real(shape[16])
#define SLOWING real(shape[17])
#define BENDING real(shape[18])
#define TENSION real(shape[19])
#define FRICTION real(shape[20])

// The centre's column and row, and for a rise and each tilt, the inverse of its inertia.
#define MIDDLE 21u
#define LIGHTNESS 23u

// For each row: the first column that moves, the first that is plain, the first after those, the first after all
// that move, and the place in the rim of the first.
#define SPANS 26u
#define SPAN 5u
