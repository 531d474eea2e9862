// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/pilot_reader.h"

#include "modem/dsp/passes.h"

#include <cmath>

namespace gr::voronoi::modem::ofdm {

pilot_reader::pilot_reader(const numerology& given,
                           const section& part,
                           const std::vector<sample>& input)
    : sizes(given), run(part), samples(input), d_known(known_values(run.pilots())),
      d_transform(sizes.size), d_clock_turns(run.teeth, 1)
{
}

void pilot_reader::read(const lock& by, size_t first, size_t end, cells& pilots)
{
    const auto size = static_cast<double>(sizes.size);
    const auto prefix = static_cast<double>(sizes.prefix);
    const size_t step = run.symbol_step;
    for (size_t symbol = first; symbol < end; ++symbol) {
        const double body = by.time + static_cast<double>(symbol * sizes.symbol()) + prefix;
        const double window = std::round(body + drift_at(symbol) - prefix / 2);
        if (window >= 0 && window + size <= static_cast<double>(samples.size())) {
            const double speed = by.speed / (size + prefix);
            const double from_middle = window - body - drift_at(symbol) - (size - prefix) / 2;
            turn(&samples[static_cast<size_t>(window)], sizes.size,
                 -by.phase_at(symbol) - speed * from_middle, -speed, d_transform.values());
        } else {
            std::fill_n(d_transform.values(), sizes.size, 0);
        }
        d_transform.to_bins();
        const size_t round = symbol / step;
        const double slope = 2 * pi * (body - window);
        wide back = std::polar(1 / std::sqrt(size), slope * frequency_of(symbol % step));
        const wide next = std::polar(1.0, slope * (frequency_of(step) - frequency_of(0)));
        for (size_t tooth = symbol % step; tooth < run.teeth; tooth += step, back *= next) {
            const size_t bin = (sizes.size + sizes.bin_of(run.tooth_at(tooth))) % sizes.size;
            pilots(round, tooth) = product(product(d_transform.bins()[bin], sample(back)),
                                           std::conj(d_known[round * run.teeth + tooth]));
        }
    }
}

comparison pilot_reader::compare(const cells& pilots, size_t first, size_t end) const
{
    comparison seen;
    for (size_t round = first + 1; round < end; ++round) {
        for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
            seen.add(pilot(pilots, round, tooth, round - 1), pilots(round - 1, tooth));
        }
    }
    return seen;
}

sample pilot_reader::pilot(const cells& pilots, size_t round, size_t tooth, size_t as_in) const
{
    const sample each = round > as_in ? d_clock_turns[tooth] : std::conj(d_clock_turns[tooth]);
    sample value = pilots(round, tooth);
    for (size_t i = std::min(round, as_in); i < std::max(round, as_in); ++i) {
        value = product(value, each);
    }
    return value;
}

void pilot_reader::set_clock(double error)
{
    d_clock = error;
    for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
        d_clock_turns[tooth] =
            std::polar(1.0, 2 * pi * drift_at(run.symbol_step) * frequency_of(tooth));
    }
}

} // namespace gr::voronoi::modem::ofdm
