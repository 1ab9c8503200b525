// A step of a plate or membrane. A group brings a tile of increments and its surroundings into `scratch`, finds their
// curvature there, and steps the tile. The first `mode` groups take the readings instead. If there are none, one
// group does both, and may take many steps.

#define HALO 2u

// The rim is a list for each of these. A spot has only the first two, which are then its B and its S.
#define RIM_BENDING 0u
#define RIM_SLOPE 13u
#define RIM_SHARES 18u
#define RIM_NORMALS 20u
#define RIM_NODE 22u

FUNCTION float rim_value(uint list, uint place) {
    return real(shape[RIM + list * RIM_COUNT + place]);
}

// A loose plate's tension and friction act on its slope less the mean slope, which is a sum round the rim.
FUNCTION float lean_of(uint newest, uint axis) {
    float sum = 0.0f;
    for (uint place = thread; place < RIM_COUNT; place += THREADS) {
        float increment = real(motion[newest + shape[RIM + RIM_NODE * RIM_COUNT + place]]);
        sum = fma(increment, rim_value(RIM_NORMALS + axis, place), sum);
    }
    return sum_of_group(sum);
}

// Rows and columns before the first have wrapped round, and so lie past the last.
FUNCTION bool moves(uint column, uint row) {
    if (row >= ROWS) {
        return false;
    }
    return column >= shape[SPANS + SPAN * row] && column < shape[SPANS + SPAN * row + 3u];
}

FUNCTION bool is_all_plain(uint left, uint top) {
    uint bottom = min(top + TILE_HEIGHT, ROWS) - 1u;
    uint first = max(shape[SPANS + SPAN * top + 1u], shape[SPANS + SPAN * bottom + 1u]);
    uint end = min(shape[SPANS + SPAN * top + 2u], shape[SPANS + SPAN * bottom + 2u]);
    return first <= left && left + TILE_WIDTH <= end;
}

FUNCTION float stencil(uint at, uint pitch, float centre) {
    float across = fma(scratch[at], centre, scratch[at - 1u] + scratch[at + 1u]);
    return fma(scratch[at - pitch] + scratch[at + pitch], ALONG, across);
}

FUNCTION float tap(uint at, uint other, uint list, uint place) {
    return (scratch[other] - scratch[at]) * rim_value(list, place);
}

// The first five of a rim node's taps, in the order of `edges.rs`.
FUNCTION float near_taps(uint at, uint pitch, uint list, uint place) {
    float across = tap(at, at - 1u, list + 1u, place) + tap(at, at + 1u, list + 2u, place);
    float along = tap(at, at - pitch, list + 3u, place) + tap(at, at + pitch, list + 4u, place);
    return fma(scratch[at], rim_value(list, place), across + along);
}

FUNCTION float far_taps(uint at, uint pitch, uint place) {
    float across = tap(at, at - 2u, 5u, place) + tap(at, at + 2u, 6u, place);
    float along = tap(at, at - 2u * pitch, 7u, place) + tap(at, at + 2u * pitch, 8u, place);
    float before = tap(at, at - pitch - 1u, 9u, place) + tap(at, at - pitch + 1u, 10u, place);
    float after = tap(at, at + pitch - 1u, 11u, place) + tap(at, at + pitch + 1u, 12u, place);
    return (across + along) + (before + after);
}

FUNCTION void step_tile(uint tile, uint row_of_step, uint newest, uint next) {
    uint left = tile % TILES_ACROSS * TILE_WIDTH;
    uint top = tile / TILES_ACROSS * TILE_HEIGHT;
    uint width = TILE_WIDTH;
    uint pitch = width + 2u * HALO;
    uint area = pitch * (TILE_HEIGHT + 2u * HALO);
    uint stride = STRIDE;
    uint nodes = NODES;

    float lean_across = 0.0f;
    float lean_along = 0.0f;
    if (IS_LOOSE && !is_all_plain(left, top)) {
        lean_across = lean_of(newest, 0u);
        lean_along = lean_of(newest, 1u);
    }
    for (uint index = thread; index < area; index += THREADS) {
        uint column = left + index % pitch - HALO;
        uint row = top + index / pitch - HALO;
        float increment = 0.0f;
        if (column < stride && row < ROWS) {
            increment = real(motion[newest + row * stride + column]);
        }
        scratch[THREADS + index] = increment;
    }
    sync();
    for (uint index = pitch + thread; index < area - pitch; index += THREADS) {
        float curvature = 0.0f;
        if (moves(left + index % pitch - HALO, top + index / pitch - HALO)) {
            curvature = stencil(THREADS + index, pitch, CENTRE);
        }
        scratch[THREADS + area + index] = curvature;
    }
    sync();

    uint terms = orders[row_of_step + SOURCES];
    uint count = orders[row_of_step + SOURCE_COUNT];
    float loss = real(orders[row_of_step + LOSS]);
    for (uint index = thread; index < width * TILE_HEIGHT; index += THREADS) {
        uint column = left + index % width;
        uint row = top + index / width;
        if (moves(column, row)) {
            uint at = THREADS + (index / width + HALO) * pitch + index % width + HALO;
            uint node = row * stride + column;
            uint span = SPANS + SPAN * row;
            bool is_before = column < shape[span + 1u];
            bool is_rim = is_before || column >= shape[span + 2u];
            uint place = shape[span + 4u] + column - shape[span];
            place -= is_before ? 0u : shape[span + 2u] - shape[span + 1u];

            float increment = scratch[at];
            float force = real(motion[newest + nodes + node]);
            float change = 0.0f;
            if (is_rim && HAS_STENCILS) {
                float bend = near_taps(at, pitch, RIM_BENDING, place) + far_taps(at, pitch, place);
                float slope = near_taps(at, pitch, RIM_SLOPE, place);
                slope -= rim_value(RIM_SHARES, place) * lean_across + rim_value(RIM_SHARES + 1u, place) * lean_along;
                force -= fma(bend, BENDING, slope * TENSION);
                change = fma(slope, -FRICTION, force);
            } else {
                float curvature = scratch[area + at];
                force = fma(BENDS ? stencil(area + at, pitch, STIFF_CENTRE) : curvature, STIFFNESS, force);
                float rubbing = curvature * RUBBING;
                if (is_rim) {
                    force -= (BENDING * rim_value(0u, place) + TENSION * rim_value(1u, place)) * increment;
                    rubbing -= FRICTION * rim_value(1u, place) * increment;
                }
                change = force + rubbing;
            }
            float displacement = real(motion[newest + 2u * nodes + node]) + increment;
            increment += fma(increment, SLOWING, change) + source_at(terms, count, node);
            motion[next + node] = word(fma(increment, -loss, increment));
            motion[next + nodes + node] = word(fma(force, -loss, force));
            motion[next + 2u * nodes + node] = word(fma(displacement, -loss, displacement));
        }
    }
}

FUNCTION void run() {
    uint copy = 3u * NODES;
    for (uint index = first_step; index < first_step + steps; index++) {
        uint newest = (orders[header + 2u] + index) % 2u * copy;
        if (mode == 0u || group < mode) {
            take_readings(row_of(index), group, max(mode, 1u), newest, 2u * copy);
        }
        if (group >= mode && index < orders[header + 1u]) {
            step_tile(group - mode, row_of(index), newest, copy - newest);
        }
        sync();
    }
}
