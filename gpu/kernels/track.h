// What drives an actor and what is read of it, step by step. `track.rs` writes these orders.
//
// At `header`: where the rows start, how many steps there are, and which of the actor's fields is the newest.
// Each step has a row, and one more follows the last. A term is a node and a weight.

#define ROW 6u
#define SOURCES 0u
#define SOURCE_COUNT 1u
#define READINGS 2u
#define READING_COUNT 3u
#define RESULTS 4u
#define LOSS 5u

FUNCTION uint row_of(uint index) {
    return orders[header] + ROW * index;
}

// What a step adds to a node. Its terms are in order, with no node twice.
FUNCTION float source_at(uint terms, uint count, uint node) {
    if (count == 0u) {
        return 0.0f;
    }
    if (node < orders[terms] || node > orders[terms + 2u * (count - 1u)]) {
        return 0.0f;
    }
    uint low = 0u;
    uint high = count - 1u;
    while (low < high) {
        uint middle = (low + high) / 2u;
        if (orders[terms + 2u * middle] < node) {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return orders[terms + 2u * low] == node ? real(orders[terms + 2u * low + 1u]) : 0.0f;
}

// Takes a row's readings of the motion before its step, with 16 threads to each. This is one of so many groups that
// do. A reading's nodes count from `newest`, and wrap round at `end`.
FUNCTION void take_readings(uint row, uint reader, uint readers, uint newest, uint end) {
    uint count = orders[row + READING_COUNT];
    for (uint batch = reader * LANES; batch < count; batch += readers * LANES) {
        uint reading = batch + thread / LANES;
        float sum = 0.0f;
        if (reading < count) {
            uint entry = orders[row + READINGS] + 2u * reading;
            uint terms = orders[entry];
            uint last = terms + 2u * orders[entry + 1u];
            for (uint term = terms + 2u * (thread % LANES); term < last; term += 2u * LANES) {
                uint node = newest + orders[term];
                sum = fma(real(motion[node < end ? node : node - end]), real(orders[term + 1u]), sum);
            }
        }
        sum = sum_of_lanes(sum);
        if (reading < count && thread % LANES == 0u) {
            results[orders[row + RESULTS] + reading] = word(sum);
        }
    }
}
