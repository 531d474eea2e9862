// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/input_level.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi::modem {
namespace {

// So many samples, spread over the stretch, are enough for a diagnosis.
constexpr size_t wanted_samples = 8192;

// Shares of the peak. A 12-bit converter's two rails differ by half of what the first allows.
constexpr float at_rail = 0.999F;
constexpr float below_rail = 0.85F;

// An unclipped signal has its peak once, or by chance twice.
constexpr int chance_peaks = 2;

constexpr double tone_power = 1.01; // at most, over the square of its peak
constexpr double least_parts = 200;

} // namespace

input_level measure_level(const sample* samples, size_t count)
{
    const size_t stride = (count / wanted_samples) | 1U;
    std::vector<float> parts(2 * ((count + stride - 1) / stride));
    float peak = 0;
    double energy = 0;
    double most_power = 0;
    std::complex<double> sum;
    std::complex<double> squares;
    for (size_t i = 0, k = 0; i < count; i += stride, k += 2) {
        parts[k] = std::abs(samples[i].real());
        parts[k + 1] = std::abs(samples[i].imag());
        peak = std::max(peak, std::max(parts[k], parts[k + 1]));
        const double real = samples[i].real();
        const double imag = samples[i].imag();
        energy += real * real + imag * imag;
        most_power = std::max(most_power, real * real + imag * imag);
        sum += std::complex(real, imag);
        squares += std::complex(real * real - imag * imag, 2 * real * imag);
    }
    if (parts.empty()) {
        return {};
    }

    const auto above = [&](float share) {
        return std::count_if(parts.begin(), parts.end(),
                             [&](float part) { return part > share * peak; });
    };
    const auto on_rail = above(at_rail);
    // A signal of a few converter steps also piles up at its peak, but has nothing just below.
    // A tone does too, but never has its other part beside the peak.
    const bool clipped = on_rail > chance_peaks && above(below_rail) > on_rail &&
                         most_power > tone_power * peak * peak;
    const auto size = static_cast<double>(parts.size());
    // Samples on one line keep their power when they are squared, and others cancel.
    const double varying = energy - 2 * std::norm(sum) / size;
    const bool is_one_channel = size > least_parts && varying > 1e-6 * energy &&
                                std::abs(squares - 2.0 * sum * sum / size) > 0.99 * varying;
    return {2 * energy / size, clipped ? static_cast<double>(on_rail) / size : 0, is_one_channel};
}

} // namespace gr::voronoi::modem
