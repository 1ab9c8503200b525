// A surface's side of an embed. `first_step` counts the steps that the surface has taken, and `steps` those of them
// in this beat. With `mode` 0 it feels the surface and finds the air's forces, and with 1 it applies them.
//
// At `header`: where the rows start, where the results go, and which copy of the surface was the newest at first.
// Each step has a row, and one more follows the last.

#define ROW 6u
#define COUPLING 0u
#define GAIN 1u
// The share of the motion that was left at the end of that step.
#define KEEP 2u
// The increment of the flight that is not in the grid, before it.
#define FLIGHT 3u

FUNCTION float lever_of(uint piece, uint moment) {
    return real(own_shape[PATCH_LIST + PATCH * piece + 2u + moment]);
}

FUNCTION void answer(uint piece, uint row, float increment) {
    uint entry = PATCH_LIST + PATCH * piece;
    float force = 0.0f;
    for (uint line = own_shape[entry + 1u]; line < own_shape[entry + PATCH + 1u]; line++) {
        float side = real(own_shape[LINE_LIST + LINE * line + 2u]);
        if (steps > 0u) {
            float mean = 0.5f * (real(own_motion[piece]) + increment / real(orders[row - ROW + KEEP]));
            uint wave = wave_of(line, steps - 1u);
            own_motion[wave] = word(fma(side * real(orders[row - ROW + COUPLING]), mean, real(own_motion[wave])));
        }
        if (steps < SURFACE_STEPS) {
            float meeting = real(own_motion[wave_of(line, steps)]);
            float pressure = fma(real(orders[row + COUPLING]), increment, 2.0f * side * meeting);
            force = fma(-real(orders[row + GAIN]), pressure, force);
        } else {
            pass_mean(line, 0u, SURFACE_STEPS, SURFACE_STEPS, ROOM_STEPS, -1.0f, 1.0f);
        }
    }
    own_motion[piece] = word(increment);
    own_motion[PATCHES + piece] = word(force);
}

// Each patch has 16 threads.
FUNCTION void feel(uint row, uint newest) {
    uint piece = group * LANES + thread / LANES;
    float sum = 0.0f;
    if (piece < PATCHES) {
        uint entry = PATCH_LIST + PATCH * piece;
        uint last = own_shape[entry + PATCH];
        for (uint term = own_shape[entry] + 2u * (thread % LANES); term < last; term += 2u * LANES) {
            sum = fma(real(motion[newest + own_shape[term]]), real(own_shape[term + 1u]), sum);
        }
    }
    sum = sum_of_lanes(sum);
    if (piece < PATCHES && thread % LANES == 0u) {
        for (uint moment = 0u; moment < 3u; moment++) {
            sum = fma(lever_of(piece, moment), real(orders[row + FLIGHT + moment]), sum);
        }
        answer(piece, row, sum);
    }
}

FUNCTION void press(uint row, uint newest) {
    uint index = (group - 1u) * THREADS + thread;
    if (index < TOUCHED) {
        uint entry = NODE_LIST + 2u * index;
        float kick = 0.0f;
        for (uint term = own_shape[entry]; term < own_shape[entry + 2u]; term += 2u) {
            kick = fma(real(own_motion[PATCHES + own_shape[term]]), real(own_shape[term + 1u]), kick);
        }
        uint node = newest + own_shape[entry + 1u];
        motion[node] = word(fma(kick, real(orders[row + KEEP]), real(motion[node])));
    }
}

// The whole force and its moments, from which the host follows a loose plate's flight.
FUNCTION void report(uint result) {
    for (uint moment = 0u; moment < 3u; moment++) {
        float sum = 0.0f;
        for (uint piece = thread; piece < PATCHES; piece += THREADS) {
            sum = fma(real(own_motion[PATCHES + piece]), lever_of(piece, moment), sum);
        }
        sum = sum_of_group(sum);
        if (thread == 0u) {
            results[result + moment] = word(sum);
        }
    }
}

FUNCTION void run() {
    uint row = orders[header] + ROW * first_step;
    uint newest = (orders[header + 2u] + first_step) % 2u * COPY;
    if (mode == 0u) {
        feel(row, newest);
    } else if (group == 0u) {
        report(orders[header + 1u] + 3u * (first_step - 1u));
    } else {
        press(row - ROW, newest);
    }
}
