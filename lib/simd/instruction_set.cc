// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/instruction_set.h>

#include "simd/known_answers.h"
#include "text.h"

#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

namespace gr::voronoi {
namespace {

bool is_plain(int64_t target) { return target == HWY_SCALAR || target == HWY_EMU128; }

std::string name_of(int64_t target)
{
    return is_plain(target)     ? "plain"
           : target == HWY_AVX3 ? "avx512"
                                : lower_case(hwy::TargetName(target));
}

class selector
{
public:
    selector()
    {
#if HWY_ARCH_ARM_A64 && !defined(HWY_NEON_WITHOUT_AES)
        // This Highway reports NEON only along with AES, which the kernels do not use.
        hwy::SetSupportedTargetsForTest(HWY_NEON | HWY_EMU128 | HWY_SCALAR);
#endif
        for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
            d_paths.push_back({target});
        }
        // A library that is being loaded cannot throw, so a wrong name is a warning.
        const char* name = std::getenv("GR_VORONOI_ISA");
        try {
            if (name != nullptr && *name != '\0') {
                use(name);
            }
        } catch (const std::exception& error) {
            std::fprintf(stderr, "gr-voronoi ignores GR_VORONOI_ISA: %s\n", error.what());
        }
    }

    std::vector<std::string> names() const
    {
        std::vector<std::string> names;
        for (const path& usable : d_paths) {
            names.push_back(name_of(usable.target));
        }
        return names;
    }

    std::string name() const { return name_of(d_paths[d_current].target); }

    void use(const std::string& name)
    {
        const auto all = names();
        const auto found = std::find(all.begin(), all.end(), lower_case(name));
        if (found == all.end()) {
            refuse("this machine has no instruction set '", name, "'; it has ", join(all));
        }
        d_current = found - all.begin();
        settle();
    }

    void require(const std::vector<known_answer>& answers)
    {
        d_answers.insert(d_answers.end(), answers.begin(), answers.end());
        settle();
    }

private:
    struct path {
        int64_t target;
        size_t answered = 0;
    };

    // Switches to the current path, or to the first after it that gives all answers.
    void settle()
    {
        for (;;) {
            path& current = d_paths[d_current];
            // Lower bits are faster targets.
            hwy::DisableTargets(current.target - 1);
            hwy::GetChosenTarget().Update(hwy::SupportedTargets());
            const char* failed = first_failure(current);
            if (failed == nullptr) {
                return;
            }
            const std::string dropped = name();
            if (d_current + 1 == d_paths.size()) {
                std::fprintf(stderr,
                             "gr-voronoi: warning: even the %s code gives wrong answers for %s. "
                             "Please report this.\n",
                             dropped.c_str(), failed);
                return;
            }
            d_paths.erase(d_paths.begin() + static_cast<ptrdiff_t>(d_current));
            std::fprintf(stderr,
                         "gr-voronoi: warning: the %s code gives wrong answers for %s, so the "
                         "slower %s code is used. Please report this.\n",
                         dropped.c_str(), failed, name().c_str());
        }
    }

    const char* first_failure(path& tried) const
    {
        for (; tried.answered < d_answers.size(); ++tried.answered) {
            const known_answer& answer = d_answers[tried.answered];
            try {
                if (!(std::abs(answer.compute() - answer.expected) <= answer.tolerance)) {
                    return answer.kernels;
                }
            } catch (const std::exception&) {
                return answer.kernels;
            }
        }
        return nullptr;
    }

    std::vector<path> d_paths; // fastest first
    size_t d_current = 0;
    std::vector<known_answer> d_answers;
};

selector& the_selector()
{
    static selector instance;
    return instance;
}

} // namespace

bool require_answers(const std::vector<known_answer>& answers) noexcept
{
    the_selector().require(answers);
    return true;
}

std::vector<std::string> instruction_sets() { return the_selector().names(); }

std::string instruction_set() { return the_selector().name(); }

void use_instruction_set(const std::string& name) { the_selector().use(name); }

} // namespace gr::voronoi
