// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimators/preamble_search.h"

#include <array>
#include <cmath>

namespace gr::voronoi::modem {
namespace {

constexpr size_t step_count = preamble_symbols - 1;

// On noise, the squared correlation divided by `step_count` is exponential with mean 1, so noise
// passes this with the probability e^-14.
constexpr float detection_threshold = 14.0F * step_count;

} // namespace

std::optional<double> find_preamble(const matched_filter& signal)
{
    // A last tap of zero makes the length a whole number of vectors.
    static const filter_bank pattern(1, preamble_symbols, [](size_t, size_t i) {
        return i < step_count ? preamble()[i] * preamble()[i + 1] : 0.0F;
    });

    std::optional<double> best_time;
    float best = detection_threshold;
    std::array<sample, search_symbols> sums;
    for (const double offset : {0.0, 0.5}) {
        auto phase_steps = signal.along(offset, 1, search_symbols + preamble_symbols);
        for (auto& value : phase_steps) {
            value /= std::sqrt(std::norm(value) + 1e-30F);
        }
        for (size_t i = 0; i + 1 < phase_steps.size(); ++i) {
            phase_steps[i] = product(phase_steps[i + 1], std::conj(phase_steps[i]));
        }

        pattern.run(phase_steps, 0, 1, sums.size(), sums.data());
        for (size_t start = 0; start < search_symbols; ++start) {
            if (std::norm(sums[start]) > best) {
                best = std::norm(sums[start]);
                best_time = offset + static_cast<double>(start);
            }
        }
    }
    return best_time;
}

} // namespace gr::voronoi::modem
