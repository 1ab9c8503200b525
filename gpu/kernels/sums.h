// Sums over threads, through the first 256 floats of `scratch`. The whole group must call them.

#define THREADS 256u
#define LANES 16u

// The sum over this thread's run of 16.
FUNCTION float sum_of_lanes(float value) {
    sync();
    scratch[thread] = value;
    sync();
    float sum = 0.0f;
    for (uint lane = 0u; lane < LANES; lane++) {
        sum += scratch[thread / LANES * LANES + lane];
    }
    return sum;
}

FUNCTION float sum_of_group(float value) {
    float part = sum_of_lanes(value);
    sync();
    scratch[thread] = part;
    sync();
    float sum = 0.0f;
    for (uint lane = 0u; lane < THREADS; lane += LANES) {
        sum += scratch[lane];
    }
    return sum;
}
