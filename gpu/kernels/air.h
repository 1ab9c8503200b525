// A room's shape, as `air.rs` writes it. Its motion is two or three fields, which take turns at being the newest, and
// then each wall branch's speeds and stretches, slot by slot.

#define PLANE shape[0]
#define PLANES shape[1]
#define NODES shape[2]
#define FIELDS shape[3]
#define IS_CUBIC (shape[4] != 0u)
#define BRANCHES shape[5]
#define SLOTS shape[6]
// A group takes 256 nodes of each of so many planes.
#define DEPTH shape[7]

// Where these lists start. For each 16 nodes: 16 bits for air and 16 for walls, and then the first wall's slot.
#define MAP shape[8]
// For each slot: where its lining starts, and then where its seams do. A seam is another node and a weight.
#define WALLS shape[9]

#define CENTRE real(shape[10])
#define BACK real(shape[11])
#define FURTHER real(shape[12])
#define LINKS 13u
// How far each link leads from an even plane, and from an odd one.
#define OFFSETS 16u
// For each branch: its pace, gain, lean and drive.
#define GAINS 40u

// A lining. Each branch's amount follows these.
#define RELIEF 0u
#define SPRING 1u
#define GIVE 2u
#define AMOUNTS 3u

#define NO_SLOT 0xffffffffu

FUNCTION uint count_bits(uint bits) {
    uint pairs = bits - ((bits >> 1u) & 0x5555u);
    uint fours = (pairs & 0x3333u) + ((pairs >> 2u) & 0x3333u);
    uint eights = (fours + (fours >> 4u)) & 0x0f0fu;
    return (eights + (eights >> 8u)) & 0x1fu;
}

FUNCTION uint slot_of(uint node) {
    uint entry = MAP + 2u * (node / 16u);
    uint walls = shape[entry] >> 16u;
    if (((walls >> (node % 16u)) & 1u) == 0u) {
        return NO_SLOT;
    }
    return shape[entry + 1u] + count_bits(walls & ((1u << (node % 16u)) - 1u));
}

FUNCTION uint lining_of(uint slot) {
    return shape[WALLS + 2u * slot];
}

// Its stretch lies `SLOTS` further on.
FUNCTION uint speed_of(uint slot, uint branch) {
    return FIELDS * NODES + 2u * branch * SLOTS + slot;
}

FUNCTION float gain_of(uint branch, uint which) {
    return real(shape[GAINS + 4u * branch + which]);
}
