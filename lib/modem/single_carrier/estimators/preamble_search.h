// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/single_carrier/frame_format.h"

#include <optional>

namespace gr::voronoi::modem {

// The starting times that one search tries, in symbols.
constexpr size_t search_symbols = 512;
// It looks at so many of the matched filter's outputs, half a symbol apart.
constexpr size_t search_points = 2 * (search_symbols + preamble_symbols);

// A search hears a carrier this far from the matched filter's, in radians a symbol, for under 1 dB.
constexpr double search_half_width = pi / 3;

struct preamble_match {
    double time;      // in [0, search_symbols), to half a symbol
    double frequency; // radians a symbol, to about 0.1
    double strength;
};

// Where a preamble seems to start.
//
// It correlates the phase steps from one symbol to the next, so neither gain nor frequency offset
// matters. It works from an SNR of 1 dB. Noise passes about once in 100,000 symbols, and
// `acquire` weeds those out.
std::optional<preamble_match> find_preamble(const sample* points);

} // namespace gr::voronoi::modem
