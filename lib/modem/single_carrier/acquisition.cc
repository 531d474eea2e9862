// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/acquisition.h"

#include "modem/payload/header_code.h"

namespace gr::voronoi::modem {
namespace {

// The share of the power that a true preamble explains even at -4 dB.
constexpr double least_coherence = 0.2;

// A step is a fifth of the peak's half-width.
constexpr double coarse_limit = 0.4;
constexpr int coarse_steps = 40;

// Half a fine step turns the header by 0.05 rad.
constexpr double fine_limit = 0.012;
constexpr int fine_steps = 60;

// Each known symbol's gain, as an anchor of its own.
anchors
gains_at(const matched_filter& signal, const std::vector<known_symbol>& known, symbol_clock clock)
{
    const auto values = values_at(signal, known, known.size(), clock);
    anchors gains(known.size());
    for (size_t i = 0; i < known.size(); ++i) {
        gains[i] = {static_cast<double>(known[i].position),
                    product(values[i], std::conj(known[i].value)), 1};
    }
    return gains;
}

// Each point is turned back by the phase of the pilots around it.
std::optional<frame_header>
read_header(const header_points& points, const anchors& pilots, double agility)
{
    header_points turned = points;
    const auto phases = smooth(pilots, agility).all;
    const size_t first = preamble_symbols - 1;
    for (size_t i = 0; i < points.size(); ++i) {
        const size_t group = first + i / (header_pilot_period - 1);
        turned[i] = product(points[i], std::conj(direction(phases[group] + phases[group + 1])));
    }
    return unpack_header(decode_header(turned));
}

struct reading {
    std::optional<frame_header> header;
    tone carrier;
};

// The preamble is real, so it looks the same with I and Q swapped. The pilots and the CRC tell.
reading read_as(const matched_filter& signal, symbol_clock clock, bool mirrored)
{
    auto known = known_symbols();
    for (known_symbol& symbol : known) {
        symbol.value = mirrored ? std::conj(symbol.value) : symbol.value;
    }
    anchors pilots = gains_at(signal, known, clock);
    reading result{std::nullopt, strongest_tone(pilots, 0, fine_limit, fine_steps)};
    rotate(pilots, {-result.carrier.frequency, 0});

    auto symbols = signal.along(clock.offset, 1 + clock.drift, head_symbols);
    mix(symbols.data(), symbols.size(), {-result.carrier.frequency, 0}, 0, 1, symbols.data());
    if (mirrored) {
        conjugate(symbols);
        for (anchor& pilot : pilots) {
            pilot.value = std::conj(pilot.value);
        }
    }
    header_points points(header_symbols);
    for (size_t i = 0; i < points.size(); ++i) {
        points[i] = symbols[header_position(i)];
    }
    // First for a steady phase, and then for a noisy oscillator.
    for (const double agility : {0.0, 0.01}) {
        result.header = result.header ? result.header : read_header(points, pilots, agility);
    }
    return result;
}

} // namespace

std::optional<acquisition>
acquire(matched_filter& filter, const std::vector<sample>& samples, double origin, double frequency)
{
    training preamble{known_symbols(), header_pilot_period, 0, {}};
    preamble.known.resize(preamble_symbols);
    filter.load(samples, origin, {frequency, 0});
    const anchors gains = gains_at(filter, preamble.known, {});
    double power = 0;
    for (const anchor& gain : gains) {
        power += std::norm(gain.value) / preamble_symbols;
    }
    const tone peak = strongest_tone(gains, 0, coarse_limit, coarse_steps);
    if (!(std::norm(peak.gain) > least_coherence * power)) {
        return std::nullopt;
    }

    frequency += peak.frequency;
    filter.load(samples, origin, {frequency, 0});
    acquisition result;
    result.clock.offset = fit_timing(filter, preamble);
    result.noise = preamble.noise;
    reading found = read_as(filter, result.clock, false);
    if (!found.header) {
        const reading other = read_as(filter, result.clock, true);
        result.mirrored = other.header.has_value();
        found = result.mirrored ? other : found;
    }
    result.header = found.header;
    result.frequency = frequency + found.carrier.frequency;
    return result;
}

training training_of(const frame_header& header)
{
    auto known = known_symbols(layout_of(header));
    const auto without_header = static_cast<ptrdiff_t>(known.size());
    const auto points = encode_header(pack_header(header), header_symbols);
    for (size_t i = 0; i < points.size(); ++i) {
        known.push_back({header_position(i), points[i]});
    }
    std::inplace_merge(known.begin(), known.begin() + without_header, known.end(),
                       [](const auto& a, const auto& b) { return a.position < b.position; });
    return {std::move(known), header.pilot_period, 0, {}};
}

} // namespace gr::voronoi::modem
