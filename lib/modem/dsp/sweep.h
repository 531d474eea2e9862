// SPDX-License-Identifier: GPL-3.0-or-later
// A carrier whose frequency moves at a steady rate.
#pragma once

#include "modem/dsp/sample.h"

namespace gr::voronoi::modem {

// e^(j phase), in a third of the time that double precision takes.
inline sample phasor_at(double phase)
{
    const auto turns = static_cast<double>(static_cast<int64_t>(phase * (0.5 / pi)));
    return std::polar(1.0F, static_cast<float>(phase - 2 * pi * turns));
}

struct sweep {
    double frequency = 0; // radians a symbol, at time zero
    double chirp = 0;     // what each symbol adds to that

    double phase_at(double time) const { return time * (frequency + chirp * time / 2); }
    double frequency_at(double time) const { return frequency + chirp * time; }

    sweep operator+(sweep other) const
    {
        return {frequency + other.frequency, chirp + other.chirp};
    }
    sweep operator-() const { return {-frequency, -chirp}; }
};

// out[i] = in[i] times the carrier at the time `first + i * step`. It may work in place.
void mix(const sample* in, size_t count, sweep carrier, double first, double step, sample* out);

} // namespace gr::voronoi::modem
