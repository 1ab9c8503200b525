// A stand-in for NVIDIA's driver, for tests alone. It has only the calls that Thrum makes, and is strict with them.
//
// Work runs only when an event is polled, so the host sees nothing that it has not waited for. Misuse is an error and a
// line on stderr. New memory is full of NaNs, and a kernel that goes past the end of a buffer ends the process.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <string>
#include <vector>

#define EXPORT extern "C" __attribute__((visibility("default")))

enum Result : int {
    SUCCESS = 0,
    INVALID_VALUE = 1,
    OUT_OF_MEMORY = 2,
    NOT_INITIALIZED = 3,
    NO_DEVICE = 100,
    INVALID_DEVICE = 101,
    INVALID_IMAGE = 200,
    INVALID_CONTEXT = 201,
    INVALID_HANDLE = 400,
    NOT_FOUND = 500,
    NOT_READY = 600,
    ILLEGAL_ADDRESS = 700,
    LAUNCH_FAILED = 719,
};

using Address = std::uintptr_t;
using Number = std::uint64_t;
using Work = std::vector<std::function<Result()>>;
// Where each allocation starts, and its bytes.
using Heap = std::map<Address, std::size_t>;

// What the variable THRUM_STAND_IN_ and this name holds, if it is set. Three hold for the whole process: DEVICES, which
// is 1, ARCHITECTURE, which is 86, and POSING, which makes it pass for hardware.
Number setting(const char* name, Number otherwise);

// One thread at a time may use a context. A test finds these numbers through `stand_in_number`, by name.
struct Context {
    // The controls. MEMORY is in bytes. A submission is a wait for work that has a launch, and the first is number 1.
    Number memory = setting("MEMORY", Number{1} << 31U);
    Number fail_from = setting("FAIL_FROM", UINT64_MAX);
    Number hang_from = setting("HANG_FROM", UINT64_MAX);
    // With IDLE it runs no kernel, and so seems very fast.
    Number idle = setting("IDLE", 0);

    // The counters. If THRUM_STAND_IN_COUNTS names a file, each submission writes them all there, as JSON.
    Number submissions = 0, waits = 0, uploads = 0, downloads = 0, launches = 0, graph_launches = 0;
    Number live_graphs = 0, live_bytes = 0;

    Heap device, pinned;
    std::list<std::string> modules;
    std::list<Work> drafts, graphs;
    // There is one stream and one event. The event follows so many pieces of the stream's work.
    Work stream, captured;
    std::size_t event = 0;
    bool is_capturing = false, has_launch = false, is_polled = false, is_backward = false;
    Result failure = SUCCESS;
};

// Says what was wrong, and returns the result.
Result misuse(Result result, const char* what);

// Null if this thread has none, or it has been destroyed.
Context* current();

// Makes a call in the current context, unless that has failed.
template <typename Call>
Result within(Call call) {
    Context* context = current();
    if (context == nullptr) {
        return misuse(INVALID_CONTEXT, "no context is current");
    }
    return context->failure == SUCCESS ? call(*context) : context->failure;
}

// Whether all these bytes lie in one allocation.
bool holds(const Heap& heap, Address start, std::size_t bytes);

void release_memory(Context& context);

void write_counts(const Context& context);

// Whether cuInit has found this device.
Result check_device(int device);
