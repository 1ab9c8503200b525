// Contexts, their controls and their counters.

#include "context.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>

namespace {

struct Field {
    const char* name;
    Number Context::*number;
};

constexpr Field FIELDS[] = {
    {"memory", &Context::memory},           {"fail_from", &Context::fail_from},
    {"hang_from", &Context::hang_from},     {"submissions", &Context::submissions},
    {"waits", &Context::waits},             {"uploads", &Context::uploads},
    {"downloads", &Context::downloads},     {"launches", &Context::launches},
    {"live_graphs", &Context::live_graphs}, {"graph_launches", &Context::graph_launches},
    {"live_bytes", &Context::live_bytes},
};

std::mutex mutex;
// It is never destroyed, since a thread may still be at work when the process exits.
auto& contexts = *new std::map<Context*, std::shared_ptr<Context>>;
thread_local std::weak_ptr<Context> entered;

}  // namespace

Number setting(const char* name, Number otherwise) {
    const char* text = std::getenv((std::string("THRUM_STAND_IN_") + name).c_str());
    return text == nullptr ? otherwise : std::strtoull(text, nullptr, 10);
}

Result misuse(Result result, const char* what) {
    std::fprintf(stderr, "The CUDA stand-in was misused: %s\n", what);
    return result;
}

Context* current() {
    return entered.lock().get();
}

void write_counts(const Context& context) {
    const char* path = std::getenv("THRUM_STAND_IN_COUNTS");
    if (path == nullptr) {
        return;
    }
    const std::lock_guard lock(mutex);
    const std::string draft = std::string(path) + ".new";
    if (std::FILE* file = std::fopen(draft.c_str(), "w")) {
        char before = '{';
        for (const Field& field : FIELDS) {
            std::fprintf(file, "%c\"%s\":%s", before, field.name, std::to_string(context.*field.number).c_str());
            before = ',';
        }
        std::fputs("}\n", file);
        std::fclose(file);
        std::rename(draft.c_str(), path);
    }
}

EXPORT Number* stand_in_number(const char* name) {
    Context* context = current();
    for (const Field& field : FIELDS) {
        if (context != nullptr && std::strcmp(field.name, name) == 0) {
            return &(context->*field.number);
        }
    }
    return nullptr;
}

EXPORT Result cuCtxCreate_v2(Context** handle, unsigned /*flags*/, int device) {
    if (const Result result = check_device(device)) {
        return result;
    }
    const auto context = std::make_shared<Context>();
    const std::lock_guard lock(mutex);
    *handle = context.get();
    entered = contexts[*handle] = context;
    return SUCCESS;
}

EXPORT Result cuCtxSetCurrent(Context* handle) {
    const std::lock_guard lock(mutex);
    if (!contexts.contains(handle)) {
        return misuse(INVALID_CONTEXT, "an unknown context was entered");
    }
    entered = contexts[handle];
    return SUCCESS;
}

EXPORT Result cuCtxDestroy_v2(Context* handle) {
    const std::lock_guard lock(mutex);
    if (!contexts.contains(handle)) {
        return misuse(INVALID_CONTEXT, "an unknown context was destroyed");
    }
    if (handle->submissions >= handle->hang_from) {
        misuse(INVALID_CONTEXT, "a hung context was destroyed, which could take for ever");
        std::abort();
    }
    release_memory(*handle);
    contexts.erase(handle);
    return SUCCESS;
}
