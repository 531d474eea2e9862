// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample.h"

#include <cmath>

namespace gr::voronoi::modem {

// A root-raised-cosine pulse.
struct pulse_shape {
    double rolloff = 0.25;
    // How far a matched filter looks to each side, in symbols. For an error 55 dB down it is about
    // 3 over the roll-off. A multiple of 4.
    size_t reach = 12;

    // Where its spectrum ends, in symbol rates from the centre.
    double edge() const { return (1 + rolloff) / 2; }

    bool operator==(const pulse_shape& other) const
    {
        return rolloff == other.rolloff && reach == other.reach;
    }

    // With unit energy, `time` symbols from its centre.
    double at(double time) const
    {
        // Step aside from the formula's three removable singularities.
        constexpr double step = 1e-6;
        double t = std::abs(time);
        if (t < step || std::abs(4 * rolloff * t - 1) < step) {
            t += 4 * step;
        }
        const double x = 4 * rolloff * t;
        return (std::sin(pi * t * (1 - rolloff)) + x * std::cos(pi * t * (1 + rolloff))) /
               (pi * t * (1 - x * x));
    }

    // The pulse after its matched filter: the raised cosine, which is 1 at its centre.
    double filtered(double time) const
    {
        const double t = std::abs(time) + 1e-7; // steps aside from its singularities
        const double x = 2 * rolloff * t;
        return std::sin(pi * t) / (pi * t) * std::cos(pi * rolloff * t) / (1 - x * x);
    }

    // Its spectrum, at a frequency in cycles a symbol.
    double filtered_spectrum(double frequency) const
    {
        const double into_edge = (std::abs(frequency) - (1 - rolloff) / 2) / rolloff;
        return (1 + std::cos(pi * std::clamp(into_edge, 0.0, 1.0))) / 2;
    }
};

} // namespace gr::voronoi::modem
