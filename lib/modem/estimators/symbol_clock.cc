// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimators/symbol_clock.h"

#include "modem/estimators/carrier_tracker.h"

#include <algorithm>

namespace gr::voronoi::modem {
namespace {

constexpr double slope_step = 1.0 / 16; // symbols
constexpr double likely_drift = 1e-4;   // steadies the fit while the span is short
constexpr double max_offset_step = 0.5; // a longer one would end nearer to another symbol

} // namespace

symbol_clock refine_clock(const matched_filter& signal,
                          const std::vector<known_symbol>& known,
                          size_t count,
                          symbol_clock clock)
{
    std::vector<sample> values(count);
    std::vector<sample> slopes(count);
    for (size_t i = 0; i < count; ++i) {
        const double time = clock.time_of(static_cast<double>(known[i].position));
        const sample early = signal.at(time - slope_step);
        const sample late = signal.at(time + slope_step);
        values[i] = (late + early) * 0.5F;
        slopes[i] = (late - early) * static_cast<float>(0.5 / slope_step);
    }
    const auto track = track_roughly(known, values);

    // The normal equations of: error = slope * (offset + drift * position).
    const double prior = residual_power(known, values, track) / (2 * likely_drift * likely_drift);
    double weight = 0;
    double first_moment = 0;
    double second_moment = prior;
    double offset_gradient = 0;
    double drift_gradient = -prior * clock.drift;
    for (size_t i = 0; i < count; ++i) {
        const auto position = static_cast<double>(known[i].position);
        const sample slope = product(slopes[i], track.held_out[i]);
        const sample error = known[i].value - product(values[i], track.held_out[i]);
        const double timing_error = product(error, std::conj(slope)).real();
        weight += std::norm(slope);
        first_moment += std::norm(slope) * position;
        second_moment += std::norm(slope) * position * position;
        offset_gradient += timing_error;
        drift_gradient += timing_error * position;
    }
    const double determinant = weight * second_moment - first_moment * first_moment;
    const double offset_step =
        (offset_gradient * second_moment - drift_gradient * first_moment) / determinant;
    const double drift_step =
        (drift_gradient * weight - offset_gradient * first_moment) / determinant;
    if (!std::isfinite(offset_step) || !std::isfinite(drift_step)) {
        return clock;
    }
    return {clock.offset + std::clamp(offset_step, -max_offset_step, max_offset_step),
            std::clamp(clock.drift + drift_step, -max_drift, max_drift)};
}

symbol_clock
fit_clock(const matched_filter& signal, const std::vector<known_symbol>& known, symbol_clock clock)
{
    size_t count = 0;
    for (size_t span = payload_start; count < known.size(); span *= 2) {
        while (count < known.size() && known[count].position < span) {
            ++count;
        }
        clock = refine_clock(signal, known, count, clock);
    }
    return refine_clock(signal, known, count, clock);
}

} // namespace gr::voronoi::modem
