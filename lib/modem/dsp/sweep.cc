// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/sweep.h"

#include "modem/dsp/passes.h"

namespace gr::voronoi::modem {

void mix(const sample* in, size_t count, sweep carrier, double first, double step, sample* out)
{
    // A piece has one frequency. This length keeps the phase within 0.001 rad, rounding included.
    const double longest = std::sqrt(8e-3 / (std::abs(carrier.chirp) + 1e-30)) / std::abs(step);
    const auto piece = static_cast<size_t>(std::clamp(longest, 16.0, 2048.0));
    for (size_t start = 0; start < count; start += piece) {
        const size_t length = std::min(piece, count - start);
        const double time = first + static_cast<double>(start) * step;
        const double middle = time + static_cast<double>(length) * step / 2;
        turn(in + start, length, carrier.phase_at(time), carrier.frequency_at(middle) * step,
             out + start);
    }
}

} // namespace gr::voronoi::modem
