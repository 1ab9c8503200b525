layout(local_size_x = 256) in;

layout(set = 0, binding = 0) readonly buffer Orders { uint orders[]; };
layout(set = 0, binding = 1) buffer Results { uint results[]; };
layout(set = 1, binding = 0) buffer Motion { uint motion[]; };
layout(set = 1, binding = 1) readonly buffer Shape { uint shape[]; };
layout(set = 2, binding = 0) buffer OwnMotion { uint own_motion[]; };
layout(set = 2, binding = 1) readonly buffer OwnShape { uint own_shape[]; };
layout(push_constant) uniform Arguments { uint header; uint first_step; uint steps; uint mode; uint groups; };

shared float scratch[SCRATCH];
uint group;
uint thread;

#define FUNCTION
#define real uintBitsToFloat
#define word floatBitsToUint

// Its barrier is narrowed to the group's memory once it has been parsed.
void sync() {
    barrier();
}

BODY

// A launch may have more groups than one dimension allows.
void main() {
    group = gl_WorkGroupID.x + gl_WorkGroupID.y * gl_NumWorkGroups.x;
    thread = gl_LocalInvocationID.x;
    if (group < groups) {
        run();
    }
}
