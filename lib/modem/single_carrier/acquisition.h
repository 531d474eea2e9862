// SPDX-License-Identifier: GPL-3.0-or-later
// What the start of a frame tells. Time zero is where the search placed the preamble.
#pragma once

#include "modem/single_carrier/estimators/symbol_clock.h"

namespace gr::voronoi::modem {

struct acquisition {
    std::optional<frame_header> header; // empty if it could not be read
    bool mirrored = false;              // I and Q are swapped
    symbol_clock clock;
    double frequency = 0; // of the carrier in the samples as they came, in radians a symbol
    double noise = 0;     // relative to the signal, echoes included

    double unmirrored_frequency() const { return mirrored ? -frequency : frequency; }
};

// Reads the head of normalized samples whose carrier is within 0.4 rad a symbol of `frequency`.
// Empty if no preamble is there after all. `filter` is for working in.
std::optional<acquisition> acquire(matched_filter& filter,
                                   const std::vector<sample>& samples,
                                   double origin,
                                   double frequency);

// The preamble, the header and the pilots: all that is known once the header has been read.
training training_of(const frame_header& header);

} // namespace gr::voronoi::modem
