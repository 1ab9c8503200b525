// The stream: its copies and launches, the graphs that are captured from it, and the event that follows it.

#include <algorithm>
#include <cstring>
#include <utility>

#include "context.h"
#include "fibres.h"

namespace {

template <typename Call>
Result on_stream(const Work* stream, Call call) {
    return within([&](Context& context) {
        return stream == &context.stream ? call(context) : misuse(INVALID_HANDLE, "the stream is not this context's");
    });
}

// Its pointers must be good now, and each time that it runs.
template <typename Check, typename Run>
Result enqueue(Context& context, Check is_sound, Run run) {
    if (!is_sound()) {
        return misuse(INVALID_VALUE, "a pointer is unknown, freed, pageable or out of bounds");
    }
    (context.is_capturing ? context.captured : context.stream).emplace_back([=] {
        return is_sound() ? run() : misuse(ILLEGAL_ADDRESS, "work ran on memory that had been freed");
    });
    return SUCCESS;
}

Result copy(Context& context, const Heap& to_heap, Address to, const Heap& from_heap, Address from, std::size_t bytes) {
    const auto is_sound = [=, &to_heap, &from_heap] {
        return holds(to_heap, to, bytes) && holds(from_heap, from, bytes);
    };
    return enqueue(context, is_sound, [=] {
        std::memcpy(reinterpret_cast<void*>(to), reinterpret_cast<const void*>(from), bytes);
        return SUCCESS;
    });
}

bool has(const std::list<Work>& graphs, const Work* graph) {
    return std::any_of(graphs.begin(), graphs.end(), [=](const Work& own) { return &own == graph; });
}

Result destroy(std::list<Work>& graphs, const Work* graph) {
    const bool is_found = graphs.remove_if([=](const Work& own) { return &own == graph; }) > 0;
    return is_found ? SUCCESS : misuse(INVALID_HANDLE, "an unknown graph was destroyed");
}

}  // namespace

EXPORT Result cuStreamCreate(Work** stream, unsigned /*flags*/) {
    return within([&](Context& context) {
        *stream = &context.stream;
        return SUCCESS;
    });
}

EXPORT Result cuMemcpyHtoDAsync_v2(Address to, Address from, std::size_t bytes, const Work* stream) {
    return on_stream(stream, [&](Context& context) {
        context.uploads++;
        return copy(context, context.device, to, context.pinned, from, bytes);
    });
}

EXPORT Result cuMemcpyDtoHAsync_v2(Address to, Address from, std::size_t bytes, const Work* stream) {
    return on_stream(stream, [&](Context& context) {
        context.downloads++;
        return copy(context, context.pinned, to, context.device, from, bytes);
    });
}

EXPORT Result cuMemcpyDtoDAsync_v2(Address to, Address from, std::size_t bytes, const Work* stream) {
    return on_stream(stream, [&](Context& context) {
        return copy(context, context.device, to, context.device, from, bytes);
    });
}

EXPORT Result cuMemsetD32Async(Address to, unsigned value, std::size_t words, const Work* stream) {
    return on_stream(stream, [&](Context& context) {
        const auto is_sound = [=, &context] { return holds(context.device, to, words * sizeof value); };
        return enqueue(context, is_sound, [=] {
            std::fill_n(reinterpret_cast<unsigned*>(to), words, value);
            return SUCCESS;
        });
    });
}

EXPORT Result cuLaunchKernel(const Kernel* kernel, unsigned groups, unsigned grid_y, unsigned grid_z, unsigned threads,
                             unsigned block_y, unsigned block_z, unsigned shared, const Work* stream,
                             void* const* values, void* const* extra) {
    return on_stream(stream, [&](Context& context) {
        const bool is_flat = grid_y == 1 && grid_z == 1 && block_y == 1 && block_z == 1;
        if (!is_flat || groups == 0 || groups > INT32_MAX || threads != GROUP_SIZE || shared != 0 || extra != nullptr) {
            return misuse(INVALID_VALUE, "a launch has the wrong shape");
        }
        Parameters parameters{};
        for (unsigned*& array : parameters.arrays) {
            std::memcpy(&array, *values++, sizeof array);
        }
        for (unsigned& argument : parameters.arguments) {
            std::memcpy(&argument, *values++, sizeof argument);
        }
        if (!context.is_capturing) {
            context.launches++;
            context.has_launch = true;
        }
        const auto is_sound = [=, &context] {
            return std::all_of(parameters.arrays, std::end(parameters.arrays), [&](const unsigned* array) {
                return array == nullptr || holds(context.device, reinterpret_cast<Address>(array), sizeof *array);
            });
        };
        return enqueue(context, is_sound, [=, &context] {
            context.is_backward = !context.is_backward;
            const bool is_whole = context.idle != 0 || run_grid(*kernel, parameters, groups, context.is_backward);
            return is_whole ? SUCCESS : misuse(LAUNCH_FAILED, "not all of a group's threads reached a barrier");
        });
    });
}

EXPORT Result cuStreamBeginCapture_v2(const Work* stream, int /*mode*/) {
    return on_stream(stream, [](Context& context) {
        return std::exchange(context.is_capturing, true) ? misuse(INVALID_VALUE, "a capture began twice") : SUCCESS;
    });
}

EXPORT Result cuStreamEndCapture(const Work* stream, Work** draft) {
    return on_stream(stream, [&](Context& context) {
        if (!std::exchange(context.is_capturing, false)) {
            return misuse(INVALID_VALUE, "a capture ended that had not begun");
        }
        *draft = &context.drafts.emplace_back(std::exchange(context.captured, {}));
        return SUCCESS;
    });
}

EXPORT Result cuGraphInstantiateWithFlags(Work** graph, const Work* draft, unsigned long long /*flags*/) {
    return within([&](Context& context) {
        if (!has(context.drafts, draft)) {
            return misuse(INVALID_HANDLE, "an unknown graph was instantiated");
        }
        if (context.live_bytes >= context.memory) {
            return OUT_OF_MEMORY;
        }
        *graph = &context.graphs.emplace_back(*draft);
        context.live_graphs = context.graphs.size();
        return SUCCESS;
    });
}

EXPORT Result cuGraphDestroy(const Work* draft) {
    return within([&](Context& context) { return destroy(context.drafts, draft); });
}

EXPORT Result cuGraphExecDestroy(const Work* graph) {
    return within([&](Context& context) {
        const Result result = destroy(context.graphs, graph);
        context.live_graphs = context.graphs.size();
        return result;
    });
}

EXPORT Result cuGraphLaunch(const Work* graph, const Work* stream) {
    return on_stream(stream, [&](Context& context) {
        if (!has(context.graphs, graph) || context.is_capturing) {
            return misuse(INVALID_HANDLE, "a graph was launched that is unknown, or during a capture");
        }
        context.graph_launches++;
        context.has_launch = true;
        context.stream.insert(context.stream.end(), graph->begin(), graph->end());
        return SUCCESS;
    });
}

EXPORT Result cuEventCreate(std::size_t** event, unsigned /*flags*/) {
    return within([&](Context& context) {
        *event = &context.event;
        return SUCCESS;
    });
}

EXPORT Result cuEventRecord(const std::size_t* event, const Work* stream) {
    return on_stream(stream, [&](Context& context) {
        if (event != &context.event || context.is_capturing) {
            return misuse(INVALID_HANDLE, "an event was recorded that is unknown, or during a capture");
        }
        context.event = context.stream.size();
        context.is_polled = false;
        context.waits++;
        if (std::exchange(context.has_launch, false)) {
            context.submissions++;
            write_counts(context);
        }
        return SUCCESS;
    });
}

// The first poll always finds the work unfinished.
EXPORT Result cuEventQuery(const std::size_t* event) {
    return within([&](Context& context) {
        if (event != &context.event) {
            return misuse(INVALID_HANDLE, "an unknown event was polled");
        }
        if (!std::exchange(context.is_polled, true) || context.submissions >= context.hang_from) {
            return NOT_READY;
        }
        if (context.submissions >= context.fail_from) {
            context.failure = LAUNCH_FAILED;
        }
        const auto end = context.stream.begin() + static_cast<std::ptrdiff_t>(std::exchange(context.event, 0));
        for (auto work = context.stream.begin(); work != end && context.failure == SUCCESS; ++work) {
            context.failure = (*work)();
        }
        context.stream.erase(context.stream.begin(), end);
        return context.failure;
    });
}
