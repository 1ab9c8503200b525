// The kernel's name and the size of its scratch are defined before this.

typedef unsigned int uint;

#define FUNCTION __device__ __forceinline__
#define sync() __syncthreads()
#define real __uint_as_float
#define word __float_as_uint

namespace {

__shared__ float scratch[SCRATCH];

// One thread's view of a launch. All of it is inlined, so the members live in registers and constants.
struct Thread {
    const uint* __restrict__ orders;
    uint* results;
    uint* motion;
    const uint* __restrict__ shape;
    uint* own_motion;
    const uint* __restrict__ own_shape;
    const uint header, first_step, steps, mode;
    const uint group, groups, thread;

BODY
};

}  // namespace

// What is written is not `__restrict__`, since other threads change it between barriers.
// Four groups to a multiprocessor gives a thread 64 registers. Left to itself, ptxas takes fewer and spills.
extern "C" __global__ void __launch_bounds__(256, 4)
KERNEL(const uint* __restrict__ orders, uint* results, uint* motion, const uint* __restrict__ shape, uint* own_motion,
       const uint* __restrict__ own_shape, uint header, uint first_step, uint steps, uint mode) {
    Thread{orders, results, motion, shape, own_motion, own_shape, header, first_step, steps, mode,
           blockIdx.x, gridDim.x, threadIdx.x}.run();
}
