// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/modulator.h"

#include "modem/dsp/passes.h"
#include "modem/payload/header_code.h"

#include <algorithm>

namespace gr::voronoi::modem {
namespace {

void lay_out(const frame_header& header, head_layout head, const sample* payload, sample* frame)
{
    for (const auto& known : known_symbols(layout_of(header, head))) {
        frame[known.position] = known.value;
    }
    const auto points = encode_header(pack_header(header), head.header_symbols());
    for (size_t i = 0; i < points.size(); ++i) {
        frame[header_position(i)] = points[i];
    }
    layout_of(header, head)
        .for_each_run(0, header.payload_symbols, [&](size_t index, size_t position, size_t count) {
            std::copy_n(payload + index, count, frame + position);
        });
}

// If so many symbols take a whole number of samples, those are all the phases. Otherwise, rounding
// an instant to this grid leaves an error 65 dB below the signal.
double phases_for(double sps, size_t symbols)
{
    constexpr double grid = 1024;
    const double samples = sps * static_cast<double>(symbols);
    const bool is_whole = std::abs(samples - std::round(samples)) <= 1e-15 * (samples - sps);
    return is_whole ? std::round(samples) : grid;
}

} // namespace

modulator::modulator(double sps, carrier_format format)
    : d_sps(sps), d_guard(format.guard_symbols), d_head(format.head),
      d_half_span(format.pulse.reach + 4),
      d_phases(phases_for(sps, format.keeps_to_band_grid ? format.symbols : 1)),
      d_pulses(static_cast<size_t>(d_phases), 2 * d_half_span, [&](size_t phase, size_t tap) {
          return format.pulse.at(static_cast<double>(phase) / d_phases +
                                 static_cast<double>(d_half_span) - 1 - static_cast<double>(tap));
      })
{
}

size_t modulator::air_symbols(const frame_header& header) const
{
    return layout_of(header, d_head).length() + 2 * d_guard;
}

size_t modulator::samples_in(size_t symbols) const
{
    return static_cast<size_t>(std::ceil(static_cast<double>(symbols) * d_sps));
}

std::vector<sample>
modulator::modulate(const frame_header& header, const sample* payload, float amplitude) const
{
    const size_t length = air_symbols(header);
    std::vector<sample> symbols(length + 2 * d_half_span);
    lay_out(header, d_head, payload, &symbols[d_guard + d_half_span - 1]);

    std::vector<sample> samples(samples_in(length));
    d_pulses.run(symbols, 0.5 / d_phases, 1 / d_sps, samples.size(), samples.data());

    scale_within_full(samples, amplitude);
    return samples;
}

} // namespace gr::voronoi::modem
