// The device, and the modules that are loaded on it.

#include <elf.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstring>

#include "context.h"
#include "fibres.h"

namespace {

enum Attribute : int { MULTIPROCESSORS = 16, MAJOR = 75, MINOR = 76 };

std::atomic<bool> is_started = false;

int devices() {
    return static_cast<int>(setting("DEVICES", 1));
}

}  // namespace

Result check_device(int device) {
    if (!is_started) {
        return misuse(NOT_INITIALIZED, "cuInit has not succeeded");
    }
    return device >= 0 && device < devices() ? SUCCESS : misuse(INVALID_DEVICE, "there is no such device");
}

EXPORT Result cuInit(unsigned /*flags*/) {
    is_started = devices() > 0;
    return is_started ? SUCCESS : NO_DEVICE;
}

EXPORT Result cuGetErrorString(Result result, const char** text) {
    *text = result == LAUNCH_FAILED ? "the stand-in's launch failed" : "the stand-in refused a call";
    return SUCCESS;
}

EXPORT Result cuDeviceGetCount(int* count) {
    *count = devices();
    return check_device(0);
}

EXPORT Result cuDeviceGet(int* device, int ordinal) {
    *device = ordinal;
    return check_device(ordinal);
}

EXPORT Result cuDeviceGetName(char* name, int room, int device) {
    std::snprintf(name, room, "%s", setting("POSING", 0) != 0 ? "A GPU" : "Thrum's stand-in for a CUDA device");
    return check_device(device);
}

EXPORT Result cuDeviceGetAttribute(int* value, Attribute attribute, int device) {
    const int architecture = static_cast<int>(setting("ARCHITECTURE", 86));
    switch (attribute) {
        case MULTIPROCESSORS: *value = 1; break;
        case MAJOR: *value = architecture / 10; break;
        case MINOR: *value = architecture % 10; break;
        default: return misuse(INVALID_VALUE, "an unknown attribute was asked for");
    }
    return check_device(device);
}

// It keeps as much of an image as has the names of its kernels. Their code is compiled into this library.
EXPORT Result cuModuleLoadData(std::string** module, const char* image) {
    return within([&](Context& context) {
        if (std::strncmp(image, ELFMAG, SELFMAG) == 0) {
            Elf64_Ehdr header;
            std::memcpy(&header, image, sizeof header);
            if (header.e_machine != EM_CUDA) {
                return misuse(INVALID_IMAGE, "a module is for another machine");
            }
            *module = &context.modules.emplace_back(image, header.e_shoff);
        } else if (std::strstr(image, ".target sm_") != nullptr) {
            *module = &context.modules.emplace_back(image);
        } else {
            return misuse(INVALID_IMAGE, "a module is neither machine code nor PTX");
        }
        return SUCCESS;
    });
}

EXPORT Result cuModuleGetFunction(const Kernel** function, const std::string* module, const char* name) {
    return within([&](const Context& context) {
        *function = kernel_named(name);
        const bool is_there = std::any_of(context.modules.begin(), context.modules.end(), [=](const std::string& own) {
            return &own == module && own.find(name) != std::string::npos;
        });
        return is_there && *function != nullptr ? SUCCESS : misuse(NOT_FOUND, "a kernel is not in its module");
    });
}
