// Takes the rigid motion out of a loose plate's three fields. With `mode` 0 each group sums its share of their
// moments, and with 1 it adds those up and clears its share.

FUNCTION float arm_of(uint node, uint moment) {
    if (moment == 0u) {
        return 1.0f;
    }
    return float(moment == 1u ? node % STRIDE : node / STRIDE) - real(shape[MIDDLE + moment - 1u]);
}

FUNCTION uint sum_at(uint field, uint moment) {
    return 6u * NODES + (3u * field + moment) * groups;
}

FUNCTION void add_up(uint field, uint start) {
    for (uint moment = 0u; moment < 3u; moment++) {
        float sum = 0.0f;
        for (uint node = group * THREADS + thread; node < NODES; node += groups * THREADS) {
            sum = fma(real(motion[start + node]) * real(shape[MASSES + node]), arm_of(node, moment), sum);
        }
        sum = sum_of_group(sum);
        if (thread == 0u) {
            motion[sum_at(field, moment) + group] = word(sum);
        }
    }
}

FUNCTION float total_of(uint field, uint moment) {
    float part = 0.0f;
    if (thread < groups) {
        part = real(motion[sum_at(field, moment) + thread]);
    }
    return sum_of_group(part) * real(shape[LIGHTNESS + moment]);
}

FUNCTION void take_out(uint field, uint start) {
    float rise = total_of(field, 0u);
    float across = total_of(field, 1u);
    float along = total_of(field, 2u);
    for (uint node = group * THREADS + thread; node < NODES; node += groups * THREADS) {
        if (real(shape[MASSES + node]) > 0.0f) {
            float rigid = fma(along, arm_of(node, 2u), fma(across, arm_of(node, 1u), rise));
            motion[start + node] = word(real(motion[start + node]) - rigid);
        }
    }
}

FUNCTION void run() {
    for (uint field = 0u; field < 3u; field++) {
        uint start = (3u * orders[header + 2u] + field) * NODES;
        if (mode == 0u) {
            add_up(field, start);
        } else {
            take_out(field, start);
        }
    }
}
