// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/filters/matched_filter.h"

#include <optional>

namespace gr::voronoi::modem {

// The starting times that one search tries, in symbols.
constexpr size_t search_symbols = 512;

// The time in [0, search_symbols), to half a symbol, at which a preamble seems to start.
//
// It correlates the phase steps from one symbol to the next, so neither gain nor frequency offset
// matters. It works from an SNR of 3 dB. Noise passes about once in a million symbols, and
// `preamble_frequency` weeds those out.
std::optional<double> find_preamble(const matched_filter& signal);

} // namespace gr::voronoi::modem
