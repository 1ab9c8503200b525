// A step of a room, walls and all. Each thread climbs through a few planes, beside those that have the next nodes in
// memory. The first `mode` groups take the readings instead. If there are none, one group does everything, and may
// take many steps.

FUNCTION float coasting(uint slot, uint branch) {
    uint speed = speed_of(slot, branch);
    return fma(real(motion[speed + SLOTS]), gain_of(branch, 2u), real(motion[speed]) * gain_of(branch, 1u));
}

// The node has been stepped as if zeros lay behind the wall.
FUNCTION float step_wall(uint slot, uint newest, float unwalled, float own, float past) {
    uint lining = lining_of(slot);
    float push = unwalled;
    for (uint seam = shape[WALLS + 2u * slot + 1u]; seam < shape[WALLS + 2u * slot + 3u]; seam += 2u) {
        push = fma(real(shape[seam + 1u]), real(motion[newest + shape[seam]]), push);
    }
    push = fma(real(shape[lining + RELIEF]), own, push) - fma(real(shape[lining + SPRING]), past, past);
    for (uint branch = 0u; branch < BRANCHES; branch++) {
        push = fma(-real(shape[lining + AMOUNTS + branch]), coasting(slot, branch), push);
    }
    float change = push * real(shape[lining + GIVE]);
    for (uint branch = 0u; branch < BRANCHES; branch++) {
        uint speed = speed_of(slot, branch);
        float mean = fma(change, gain_of(branch, 3u), coasting(slot, branch));
        motion[speed] = word(mean + (mean - real(motion[speed])));
        motion[speed + SLOTS] = word(fma(mean, gain_of(branch, 0u), real(motion[speed + SLOTS])));
    }
    return past + change;
}

// The sum at the ends of a link and of its opposite.
FUNCTION float pair_at(uint here, uint link) {
    return real(motion[here + shape[link]]) + real(motion[here + shape[link + 1u]]);
}

FUNCTION void climb(uint within, uint lowest, uint row, uint turn) {
    uint fields = FIELDS;
    uint newest = turn * NODES;
    uint next = (turn + 1u) % fields * NODES;
    uint old = (turn + fields - 1u) % fields * NODES;
    uint terms = orders[row + SOURCES];
    uint count = orders[row + SOURCE_COUNT];
    uint size = PLANE;
    uint node = lowest * size + within;
    float below = real(motion[newest + node - size]);
    float own = real(motion[newest + node]);
    for (uint plane = lowest; plane < min(lowest + DEPTH, PLANES + 1u); plane++) {
        float above = real(motion[newest + node + size]);
        if (((shape[MAP + 2u * (node / 16u)] >> (node % 16u)) & 1u) != 0u) {
            // The small terms come first. Their low bits dither the rounding, so that it has no bias.
            float past = real(motion[old + node]);
            float sum = fma(CENTRE, own, -past);
            if (fields > 2u) {
                sum = fma(BACK, past, fma(FURTHER, real(motion[next + node]), CENTRE * own));
            }
            uint here = newest + node;
            uint links = OFFSETS + 12u * (plane % 2u);
            if (IS_CUBIC) {
                sum = fma(real(shape[LINKS + 1u]), pair_at(here, links + 2u), sum);
                sum = fma(real(shape[LINKS]), real(motion[here - 1u]) + real(motion[here + 1u]), sum);
                sum = fma(real(shape[LINKS + 2u]), above + below, sum);
            } else {
                for (uint kind = 0u; kind < 3u; kind++) {
                    float around = pair_at(here, links + 4u * kind) + pair_at(here, links + 4u * kind + 2u);
                    sum = fma(real(shape[LINKS + kind]), around, sum);
                }
            }
            sum += source_at(terms, count, node);
            uint slot = slot_of(node);
            if (slot != NO_SLOT) {
                sum = step_wall(slot, newest, sum, own, past);
            }
            motion[next + node] = word(sum);
        }
        below = own;
        own = above;
        node += size;
    }
}

FUNCTION void run() {
    uint across = (PLANE + THREADS - 1u) / THREADS;
    uint columns = across * ((PLANES + DEPTH - 1u) / DEPTH);
    for (uint index = first_step; index < first_step + steps; index++) {
        uint turn = (orders[header + 2u] + index) % FIELDS;
        if (mode == 0u || group < mode) {
            take_readings(row_of(index), group, max(mode, 1u), turn * NODES, FIELDS * NODES);
        }
        if (group >= mode && index < orders[header + 1u]) {
            for (uint column = group - mode; column < columns; column += groups - mode) {
                uint within = column % across * THREADS + thread;
                if (within < PLANE) {
                    climb(within, 1u + column / across * DEPTH, row_of(index), turn);
                }
            }
        }
        sync();
    }
}
