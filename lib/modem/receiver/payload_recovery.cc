// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/payload_recovery.h"

#include "modem/estimators/carrier_tracker.h"
#include "modem/estimators/dc_offset.h"
#include "modem/estimators/equalizer.h"

namespace gr::voronoi::modem {
namespace {

// Noise alone makes the header's SNR differ from the whole frame's by under 1 dB.
constexpr double interruption_drop_db = 6;
// Below this, noise can hide the last pilots of a frame that is whole.
constexpr double least_snr_db_to_miss_tail = 9;

} // namespace

void recover_payload(detection& detected)
{
    if (!detected.capture) {
        return;
    }
    const auto& [signal, known, clock, shift, tail_found] = *detected.capture;
    const auto half_symbols =
        signal.along(clock.time_of(-0.5 * equalizer::past), 0.5 * (1 + clock.drift),
                     equalizer::past + 2 * known.back().position + 1 + equalizer::future);
    std::vector<sample> values(known.size());
    for (size_t i = 0; i < known.size(); ++i) {
        values[i] = half_symbols[equalizer::past + 2 * known[i].position];
    }

    const equalizer filter(half_symbols, known, track_closely(known, values).held_out);
    for (size_t i = 0; i < known.size(); ++i) {
        values[i] = filter.at(half_symbols, known[i].position);
    }
    const auto dc =
        remove_dc(known, values, track_closely(known, values), -shift * (1 + clock.drift));
    const auto track = track_closely(known, values);

    const double header_snr_db = detected.snr_db;
    detected.snr_db = snr_db_of(residual_power(known, values, track) * filter.error_inflation());
    detected.interrupted = detected.snr_db < header_snr_db - interruption_drop_db ||
                           (!tail_found && header_snr_db > least_snr_db_to_miss_tail);
    detected.frequency += track.frequency / (2 * pi);

    // Every gap between two known symbols is payload.
    detected.symbols.reserve(known.back().position);
    const sample dc_rotation(std::polar(1.0, dc.step));
    for (size_t i = payload_start; i < known.size(); ++i) {
        const size_t from = known[i - 1].position;
        const size_t to = known[i].position;
        sample correction = track.correction[i - 1];
        const sample slope = (track.correction[i] - correction) / static_cast<float>(to - from);
        sample offset(dc.at(from));
        for (size_t position = from + 1; position < to; ++position) {
            correction += slope;
            offset = product(offset, dc_rotation);
            detected.symbols.push_back(
                product(filter.at(half_symbols, position) - offset, correction));
        }
    }
    detected.capture.reset();
}

} // namespace gr::voronoi::modem
