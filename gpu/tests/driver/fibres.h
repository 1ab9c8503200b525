// Runs a kernel on the CPU, a group at a time, with a fibre for each of the group's threads.
#pragma once

constexpr unsigned GROUP_SIZE = 256;

// In the order of frame.cu.
struct Parameters {
    unsigned* arrays[6];
    unsigned arguments[4];
};

struct Place {
    unsigned group, groups, thread;
};

struct Kernel {
    const char* name;
    // Fills the scratch with NaNs.
    void (*spoil)();
    void (*run)(const Parameters&, Place);
};

// Makes a kernel known. It returns true.
bool enrol(const Kernel& kernel);

// Null if there is none.
const Kernel* kernel_named(const char* name);

// Waits for the rest of the group, which must come to the same line.
void barrier(int line);

// False if a group's threads parted at a barrier. Both orders must give the same numbers, or there is a race.
bool run_grid(const Kernel& kernel, const Parameters& parameters, unsigned groups, bool is_backward);
