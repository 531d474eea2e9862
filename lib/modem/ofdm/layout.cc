// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/layout.h"

#include "modem/payload/header_code.h"
#include "modem/payload/scrambler.h"

#include <cmath>
#include <numeric>

namespace gr::voronoi::modem::ofdm {
namespace {

constexpr size_t header_carrier_step = 4;
constexpr uint32_t pilot_seed = 0x4F46444D;

// With fewer, a second head would take too large a share, and meet the same fade. A weak
// signal loses more heads, so it has one from half as many.
constexpr size_t least_cells_for_closing = 8192;
constexpr size_t least_symbols_for_closing = 64;

section section_for(size_t cells, size_t carriers, size_t carrier_step, size_t symbol_step)
{
    section run{carriers,
                carrier_step,
                symbol_step,
                (carriers - 1) % carrier_step / 2,
                (carriers - 1) / carrier_step + 1,
                1};
    run.rounds = (cells + run.data_cells() - 1) / run.data_cells();
    return run;
}

section payload_section(const numerology& sizes, const frame_header& header)
{
    const size_t carrier_step = std::min<size_t>(sizes.most_pilot_carriers, header.pilot_period);
    return section_for(header.payload_symbols, sizes.carriers, carrier_step,
                       std::min(header.pilot_period / carrier_step, sizes.most_pilot_symbols));
}

} // namespace

section header_section(const numerology& sizes, size_t length)
{
    return section_for(header_code_points << length, sizes.carriers,
                       std::min(header_carrier_step, sizes.most_pilot_carriers), 1);
}

size_t turn_of(head_kind kind, size_t points)
{
    return (2 * kind.length + (kind.is_closing ? 1 : 0)) * 23 % points;
}

layout::layout(const numerology& sizes, const frame_header& header, size_t head_length)
    : symbol(sizes.symbol()),
      head(2 * sizes.chirp + header_section(sizes, head_length).symbols() * symbol),
      payload(payload_section(sizes, header))
{
    const size_t eagerness = head_length >= head_kind::first_weak ? 2 : 1;
    has_closing_head = eagerness * header.payload_symbols >= least_cells_for_closing &&
                       eagerness * payload.symbols() >= least_symbols_for_closing;
}

size_t head_length_for(double rate)
{
    return rate >= 4 ? 0 : rate >= 2 ? 1 : rate >= 0.5 ? 2 : rate >= 0.25 ? 3 : 4;
}

std::vector<sample> known_values(size_t count)
{
    // Each frame asks for them several times.
    thread_local xorshift random(pilot_seed);
    thread_local std::vector<sample> values;
    while (values.size() < count) {
        values.push_back(qpsk(random.next() >> 6U));
    }
    return {values.data(), values.data() + count};
}

size_t interleaver_step(size_t cells)
{
    size_t step = static_cast<uint64_t>(cells) * 2584 / 4181; // the golden ratio
    while (std::gcd(step, cells) != 1) {
        ++step;
    }
    return step;
}

std::vector<sample> rising_chirp(const numerology& sizes)
{
    std::vector<sample> values(sizes.chirp);
    const auto length = static_cast<double>(sizes.chirp);
    for (size_t i = 0; i < values.size(); ++i) {
        const double time = static_cast<double>(i) - (length - 1) / 2;
        values[i] = std::polar(1.0, pi * sizes.width() * time * time / length);
    }
    return values;
}

} // namespace gr::voronoi::modem::ofdm
