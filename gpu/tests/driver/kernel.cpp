// As much of CUDA C++ as the kernels use, round the kernel in the file SOURCE. It is compiled once for each.

#include "fibres.h"

#define __device__
#define __global__
#define __forceinline__ inline
#define __launch_bounds__(threads, groups)
#define __shared__ thread_local
#define __syncthreads() barrier(__LINE__)
#define __uint_as_float(bits) __builtin_bit_cast(float, static_cast<unsigned>(bits))
#define __float_as_uint(value) __builtin_bit_cast(unsigned, static_cast<float>(value))
#define QUOTE(name) #name
#define NAME_OF(name) QUOTE(name)

namespace {

struct Index {
    unsigned x;
};

// The frame reads these before its first barrier.
thread_local Index blockIdx, gridDim, threadIdx;

inline float fma(float left, float right, float term) {
    return __builtin_fmaf(left, right, term);
}

template <typename Number>
Number min(Number left, Number right) {
    return left < right ? left : right;
}

template <typename Number>
Number max(Number left, Number right) {
    return left < right ? right : left;
}

}  // namespace

#include SOURCE

namespace {

void spoil() {
    __builtin_memset(scratch, 0xff, sizeof scratch);
}

void run(const Parameters& parameters, Place place) {
    blockIdx.x = place.group;
    gridDim.x = place.groups;
    threadIdx.x = place.thread;
    const auto& [arrays, arguments] = parameters;
    KERNEL(arrays[0], arrays[1], arrays[2], arrays[3], arrays[4], arrays[5], arguments[0], arguments[1], arguments[2],
           arguments[3]);
}

[[maybe_unused]] const bool is_enrolled = enrol({NAME_OF(KERNEL), spoil, run});

}  // namespace
