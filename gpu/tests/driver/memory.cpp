// Memory on the device and pinned memory. Each allocation ends where pages begin that may not be touched.

#include <sys/mman.h>

#include <cstring>

#include "context.h"

namespace {

// A whole number of pages, on any machine.
constexpr std::size_t GUARD = 1 << 16;

std::size_t padded(std::size_t bytes) {
    return (bytes + GUARD - 1) / GUARD * GUARD;
}

Result allocate(Heap& heap, std::size_t bytes, Address* start) {
    if (bytes == 0) {
        return misuse(INVALID_VALUE, "no bytes were asked for");
    }
    void* pages = mmap(nullptr, padded(bytes) + 2 * GUARD, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) {
        return OUT_OF_MEMORY;
    }
    char* usable = static_cast<char*>(pages) + GUARD;
    if (mprotect(usable, padded(bytes), PROT_READ | PROT_WRITE) != 0) {
        munmap(pages, padded(bytes) + 2 * GUARD);
        return OUT_OF_MEMORY;
    }
    std::memset(usable, 0xff, padded(bytes));
    *start = reinterpret_cast<Address>(usable + padded(bytes) - bytes);
    heap[*start] = bytes;
    return SUCCESS;
}

void unmap(Address start, std::size_t bytes) {
    munmap(reinterpret_cast<void*>(start + bytes - padded(bytes) - GUARD), padded(bytes) + 2 * GUARD);
}

Result release(const Context& context, Heap& heap, Address start) {
    if (!heap.contains(start)) {
        return misuse(INVALID_VALUE, "an unknown pointer was freed");
    }
    if (context.is_capturing || !context.stream.empty()) {
        return misuse(INVALID_VALUE, "memory was freed while work was under way");
    }
    unmap(start, heap[start]);
    heap.erase(start);
    return SUCCESS;
}

}  // namespace

bool holds(const Heap& heap, Address start, std::size_t bytes) {
    auto found = heap.upper_bound(start);
    if (found == heap.begin()) {
        return false;
    }
    const auto [first, size] = *--found;
    return bytes <= size && start - first <= size - bytes;
}

void release_memory(Context& context) {
    for (const Heap* heap : {&context.device, &context.pinned}) {
        for (const auto& [start, bytes] : *heap) {
            unmap(start, bytes);
        }
    }
}

EXPORT Result cuMemAlloc_v2(Address* start, std::size_t bytes) {
    return within([&](Context& context) {
        if (bytes > context.memory || context.live_bytes > context.memory - bytes) {
            return OUT_OF_MEMORY;
        }
        const Result result = allocate(context.device, bytes, start);
        context.live_bytes += result == SUCCESS ? bytes : 0;
        return result;
    });
}

EXPORT Result cuMemFree_v2(Address start) {
    return within([&](Context& context) {
        const std::size_t bytes = context.device.contains(start) ? context.device[start] : 0;
        const Result result = release(context, context.device, start);
        context.live_bytes -= result == SUCCESS ? bytes : 0;
        return result;
    });
}

EXPORT Result cuMemHostAlloc(Address* start, std::size_t bytes, unsigned /*flags*/) {
    return within([&](Context& context) { return allocate(context.pinned, bytes, start); });
}

EXPORT Result cuMemFreeHost(Address start) {
    return within([&](Context& context) { return release(context, context.pinned, start); });
}
