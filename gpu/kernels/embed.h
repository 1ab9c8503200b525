// An embed's own shape, as `embed.rs` writes it. Its lines are in the order of their patches.

#define PATCHES own_shape[0]
#define LINES own_shape[1]
// The steps in a beat.
#define SURFACE_STEPS own_shape[2]
#define ROOM_STEPS own_shape[3]
// The numbers in one copy of the surface's motion, and how many of its nodes the air touches.
#define COPY own_shape[4]
#define TOUCHED own_shape[5]
#define LINGERING real(own_shape[6])

// For each patch, and once more: where its terms start, its first line, and what it reads of a rise and each tilt.
#define PATCH_LIST own_shape[7]
#define PATCH 5u
// For each touched node, and once more: where its terms start, and the node. These terms name patches.
#define NODE_LIST own_shape[8]
// For each line, and once more: where the terms of its cut links start, its node, its side and its lightness.
#define LINE_LIST own_shape[9]
#define LINE 4u

// Its motion is each patch's last increment and its force, each line's flow, and then a wave for each step of a beat:
// the surface's, and the room's after them.
FUNCTION uint flow_of(uint line) {
    return 2u * PATCHES + line;
}

FUNCTION uint wave_of(uint line, uint turn) {
    return 2u * PATCHES + (1u + turn) * LINES + line;
}

// Moves the mean of a line's waves on one side to the other, and reflects the rest with this sign.
FUNCTION void pass_mean(uint line, uint own, uint own_count, uint other, uint other_count, float sign_, float keep) {
    float mean = 0.0f;
    for (uint turn = own; turn < own + own_count; turn++) {
        mean += real(own_motion[wave_of(line, turn)]);
    }
    mean /= float(own_count);
    for (uint turn = own; turn < own + own_count; turn++) {
        own_motion[wave_of(line, turn)] = word(keep * sign_ * (real(own_motion[wave_of(line, turn)]) - mean));
    }
    for (uint turn = other; turn < other + other_count; turn++) {
        own_motion[wave_of(line, turn)] = word(keep * (real(own_motion[wave_of(line, turn)]) + mean));
    }
}
