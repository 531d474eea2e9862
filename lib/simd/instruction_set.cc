// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/instruction_set.h>

#include "text.h"

#include <hwy/targets.h>

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

namespace gr::voronoi {
namespace {

const std::vector<int64_t>& targets()
{
    static const auto all = hwy::SupportedAndGeneratedTargets();
    return all;
}

std::string name_of(int64_t target)
{
    if (target == HWY_SCALAR || target == HWY_EMU128) {
        return "plain";
    }
    return target == HWY_AVX3 ? "avx512" : lower_case(hwy::TargetName(target));
}

// A library that is being loaded cannot throw, so a wrong name is a warning.
[[maybe_unused]] const bool environment_applied = []() noexcept {
#if HWY_ARCH_ARM_A64 && !defined(HWY_NEON_WITHOUT_AES)
    // This Highway reports NEON only along with AES, which the kernels do not use.
    hwy::SetSupportedTargetsForTest(HWY_NEON | HWY_EMU128 | HWY_SCALAR);
#endif
    const char* name = std::getenv("GR_VORONOI_ISA");
    try {
        if (name != nullptr && *name != '\0') {
            use_instruction_set(name);
        }
    } catch (const std::exception& error) {
        std::fprintf(stderr, "gr-voronoi ignores GR_VORONOI_ISA: %s\n", error.what());
    }
    return true;
}();

} // namespace

std::vector<std::string> instruction_sets()
{
    std::vector<std::string> names;
    for (const int64_t target : targets()) {
        names.push_back(name_of(target));
    }
    return names;
}

std::string instruction_set() { return name_of(hwy::SupportedAndGeneratedTargets().front()); }

void use_instruction_set(const std::string& name)
{
    for (const int64_t target : targets()) {
        if (name_of(target) == lower_case(name)) {
            // Lower bits are faster targets.
            hwy::DisableTargets(target - 1);
            hwy::GetChosenTarget().Update(hwy::SupportedTargets());
            return;
        }
    }
    refuse("this machine has no instruction set '", name, "'; it has ", join(instruction_sets()));
}

} // namespace gr::voronoi
