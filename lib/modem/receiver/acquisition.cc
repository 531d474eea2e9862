// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/acquisition.h"

#include "modem/estimators/carrier_tracker.h"
#include "modem/wire/header_code.h"

#include <algorithm>

namespace gr::voronoi::modem {

acquisition acquire(const matched_filter& signal)
{
    // The search leaves an error of a quarter symbol, which this many steps remove.
    constexpr int clock_steps = 3;

    acquisition result;
    const auto known = known_symbols(0);
    for (int step = 0; step < clock_steps; ++step) {
        result.clock = refine_clock(signal, known, preamble_symbols, result.clock);
    }

    const auto values = sample_known(signal, known, result.clock);
    const tone carrier = residual_tone(known, values);
    result.frequency = carrier.frequency;
    result.noise = residual_power(known, values, track_closely(known, values));

    header_points points;
    for (size_t i = 0; i < header_symbols; ++i) {
        const auto position = static_cast<double>(header_position(i));
        const auto back = std::conj(carrier.gain) * std::polar(1.0, -carrier.frequency * position);
        points[i] = signal.at(result.clock.time_of(position)) * sample(back);
    }
    result.header = unpack_header(decode_header(points));
    return result;
}

std::vector<known_symbol> training_symbols(const frame_header& header)
{
    auto known = known_symbols(header.payload_symbols);
    const auto without_header = static_cast<ptrdiff_t>(known.size());
    const auto points = encode_header(pack_header(header));
    for (size_t i = 0; i < header_symbols; ++i) {
        known.push_back({header_position(i), points[i]});
    }
    std::inplace_merge(known.begin(), known.begin() + without_header, known.end(),
                       [](const auto& a, const auto& b) { return a.position < b.position; });
    return known;
}

} // namespace gr::voronoi::modem
