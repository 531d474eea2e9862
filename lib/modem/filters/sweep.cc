// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/filters/sweep.h"

#include <gnuradio/blocks/rotator.h>

namespace gr::voronoi::modem {

void mix(const sample* in, size_t count, sweep carrier, double first, double step, sample* out)
{
    // A piece has one frequency. This length keeps the phase within 0.001 rad, rounding included.
    const double longest = std::sqrt(8e-3 / (std::abs(carrier.chirp) + 1e-30)) / std::abs(step);
    const auto piece = static_cast<size_t>(std::clamp(longest, 16.0, 2048.0));
    blocks::rotator oscillator;
    for (size_t start = 0; start < count; start += piece) {
        const size_t length = std::min(piece, count - start);
        const double time = first + static_cast<double>(start) * step;
        const double middle = time + static_cast<double>(length) * step / 2;
        oscillator.set_phase(sample(std::polar(1.0, carrier.phase_at(time))));
        oscillator.set_phase_incr(sample(std::polar(1.0, carrier.frequency_at(middle) * step)));
        oscillator.rotateN(out + start, in + start, static_cast<int>(length));
    }
}

} // namespace gr::voronoi::modem
