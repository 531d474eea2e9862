// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample_history.h"

#include <cmath>

namespace gr::voronoi::modem {

// In cycles a sample.
struct band {
    double centre;
    double width;

    double distance_to(double frequency) const
    {
        return std::abs(std::remainder(centre - frequency, 1));
    }
    bool is_like(const band& other) const
    {
        return distance_to(other.centre) + std::abs(width - other.width) / 2 < width / 8;
    }
};

// The parts of the spectrum that stand above both their sides, the clearest first. A band is seen
// if the samples last from 4096 to 200,000 periods of 1 / its width.
std::vector<band> bands_in(sample_history::span samples);

} // namespace gr::voronoi::modem
