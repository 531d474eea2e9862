// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/resampler.h"

#include "modem/dsp/passes.h"

#include <cmath>

namespace gr::voronoi::modem {
namespace {

// A sinc under the exponential of a semicircle, which is nearly Kaiser's window.
filter_bank low_pass(double pass_edge, double stop_edge, double depth)
{
    const double steepness = 6.8 * depth;
    const double half = 4 * std::ceil(2.1 * depth / (stop_edge - pass_edge) / 4);
    const double phases = std::ceil(2000 * pass_edge);
    const double width = pass_edge + stop_edge;
    return {static_cast<size_t>(phases), static_cast<size_t>(2 * half),
            [=](size_t phase, size_t tap) {
                const double centre = half - 1 + (static_cast<double>(phase) + 0.5) / phases;
                const double distance = static_cast<double>(tap) - centre;
                const double circle = std::sqrt(1 - std::pow(distance / half, 2));
                return std::sin(pi * width * distance) / (pi * distance) *
                       std::exp(steepness * (circle - 1));
            }};
}

} // namespace

resampler::resampler(double pass_edge, double stop_edge, double stop_db)
    : d_bank(low_pass(pass_edge, stop_edge, stop_db / 65))
{
}

std::vector<sample> resampler::run(const std::vector<sample>& samples,
                                   double start,
                                   double step,
                                   size_t count,
                                   double frequency) const
{
    // A piece at a time, so that its turned copy stays in the cache.
    constexpr size_t piece = 2048;
    const auto margin = static_cast<int64_t>(reach());
    const auto size = static_cast<int64_t>(samples.size());
    std::vector<sample> out(count);
    std::vector<sample> turned;
    for (size_t done = 0; done < count; done += piece) {
        const size_t own = std::min(piece, count - done);
        const double from = start + static_cast<double>(done) * step;
        const int64_t first = std::llround(std::floor(from)) - margin + 1;
        const int64_t end = std::llround(from + static_cast<double>(own) * step) + margin + 3;
        const int64_t low = std::clamp<int64_t>(first, 0, size);
        const int64_t high = std::min(end, size);
        turned.resize(end - first);
        if (high - low < end - first) {
            std::fill(turned.begin(), turned.end(), 0);
        }
        if (low < high) {
            turn(&samples[low], high - low, -2 * pi * frequency * static_cast<double>(low),
                 -2 * pi * frequency, &turned[low - first]);
        }
        d_bank.run(turned, from - std::floor(from), step, own, &out[done]);
    }
    return out;
}

} // namespace gr::voronoi::modem
