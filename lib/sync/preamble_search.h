#pragma once

#include "sync/matched_filter.h"

#include <optional>

namespace gr::voronoi::modem {

// The starting times that one search tries, in symbols.
constexpr size_t search_symbols = 512;

// The time in [0, search_symbols), to half a symbol, at which a preamble seems to start.
//
// It correlates the phase steps from one symbol to the next, so neither gain nor frequency offset
// matters. Noise passes about once in a million symbols; `acquire` weeds those out.
std::optional<double> find_preamble(const matched_filter& signal);

} // namespace gr::voronoi::modem
