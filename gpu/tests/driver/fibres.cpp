#include "fibres.h"

#include <ucontext.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <vector>

namespace {

// The odd size keeps the tops of the stacks out of each other's places in the cache.
constexpr unsigned STACK = 64 * 1024 + 320;
// Where a thread stops that has returned. Others stop at a line.
constexpr int END = 0;

struct Mark {
    void* words[5];
};

struct Fibre {
    Mark mark;
    int stop;
};

// Each thread of the host has its own.
struct Crew {
    Mark home;
    Fibre fibres[GROUP_SIZE];
    const Kernel* kernel;
    const Parameters* parameters;
    Place place;
    unsigned stride;
    char stacks[GROUP_SIZE][STACK];
};

thread_local Crew* crew = nullptr;

std::vector<Kernel>& kernels() {
    static std::vector<Kernel> all;
    return all;
}

// Unlike swapcontext, these make no system call. The compiler needs them to be two functions.
[[gnu::noipa]] void jump(Mark& to) {
    __builtin_longjmp(to.words, 1);
}

[[gnu::noipa]] void pass(Mark& from, Mark& to) {
    if (__builtin_setjmp(from.words) == 0) {
        jump(to);
    }
}

// Goes on to the next thread, or home after the last.
void stop_at(Crew& own, int line) {
    Fibre& fibre = own.fibres[own.place.thread];
    fibre.stop = line;
    own.place.thread += own.stride;
    pass(fibre.mark, own.place.thread < GROUP_SIZE ? own.fibres[own.place.thread].mark : own.home);
}

void live() {
    Crew& own = *crew;
    pass(own.fibres[own.place.thread].mark, own.home);
    for (;;) {
        own.kernel->run(*own.parameters, own.place);
        stop_at(own, END);
    }
}

[[gnu::noipa]] void start(Crew& own) {
    ucontext_t context{};
    getcontext(&context);
    context.uc_stack.ss_sp = own.stacks[own.place.thread];
    context.uc_stack.ss_size = STACK;
    makecontext(&context, live, 0);
    if (__builtin_setjmp(own.home.words) == 0) {
        setcontext(&context);
    }
}

void hire() {
    thread_local std::unique_ptr<Crew> owner;
    owner = std::make_unique_for_overwrite<Crew>();
    crew = owner.get();
    for (unsigned thread = 0; thread < GROUP_SIZE; thread++) {
        crew->place.thread = thread;
        start(*crew);
    }
}

// Flushes denormals while it lasts, as the real kernels do.
class Flush {
#if defined(__x86_64__)
    static constexpr unsigned BITS = 0x8040;
    static unsigned get() { return __builtin_ia32_stmxcsr(); }
    static void set(unsigned bits) { __builtin_ia32_ldmxcsr(bits); }
#else
    static constexpr unsigned BITS = 1U << 24U;
    static unsigned get() { return __builtin_aarch64_get_fpcr(); }
    static void set(unsigned bits) { __builtin_aarch64_set_fpcr(bits); }
#endif
    unsigned before;

public:
    Flush() : before(get()) { set(before | BITS); }
    ~Flush() { set(before); }
};

bool run_group(Crew& own, unsigned first) {
    do {
        own.place.thread = first;
        pass(own.home, own.fibres[first].mark);
        for (unsigned thread = 1; thread < GROUP_SIZE; thread++) {
            if (own.fibres[thread].stop != own.fibres[0].stop) {
                return false;
            }
        }
    } while (own.fibres[0].stop != END);
    return true;
}

}  // namespace

bool enrol(const Kernel& kernel) {
    kernels().push_back(kernel);
    return true;
}

const Kernel* kernel_named(const char* name) {
    const auto is_named = [=](const Kernel& kernel) { return std::strcmp(kernel.name, name) == 0; };
    const auto found = std::find_if(kernels().begin(), kernels().end(), is_named);
    return found == kernels().end() ? nullptr : &*found;
}

void barrier(int line) {
    stop_at(*crew, line);
}

bool run_grid(const Kernel& kernel, const Parameters& parameters, unsigned groups, bool is_backward) {
    if (crew == nullptr) {
        hire();
    }
    const Flush flush;
    Crew& own = *crew;
    own.kernel = &kernel;
    own.parameters = &parameters;
    own.stride = is_backward ? ~0U : 1U;
    for (unsigned index = 0; index < groups; index++) {
        own.place = {is_backward ? groups - 1 - index : index, groups, 0};
        kernel.spoil();
        if (!run_group(own, is_backward ? GROUP_SIZE - 1 : 0)) {
            // These fibres are stuck in the kernel.
            crew = nullptr;
            return false;
        }
    }
    return true;
}
