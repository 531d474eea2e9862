// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimators/carrier_frequency.h"
#include "modem/wire/frame_header.h"

// What the start of a frame tells. Time zero is where the search placed the preamble.
namespace gr::voronoi::modem {

struct acquisition {
    std::optional<frame_header> header; // empty if it could not be read
    symbol_clock clock;
    double frequency = 0; // what is left of the offset, in radians a symbol
    double noise = 0;     // relative to the signal, echoes included
};

// Reads the header of a signal that has been shifted by `preamble_frequency`.
acquisition acquire(const matched_filter& signal);

// The preamble, the header and the pilots: all that is known once the header has been read.
std::vector<known_symbol> training_symbols(const frame_header& header);

} // namespace gr::voronoi::modem
