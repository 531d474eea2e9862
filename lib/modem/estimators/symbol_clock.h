// SPDX-License-Identifier: GPL-3.0-or-later
// Symbol timing by least squares on the known symbols: a straight line over a whole frame. It finds
// a clock error of up to 300 ppm.
#pragma once

#include "modem/filters/matched_filter.h"

namespace gr::voronoi::modem {

// When each symbol of a frame arrives, in the receiver's nominal symbols.
struct symbol_clock {
    double offset = 0;
    double drift = 0; // positive if the receiver samples too fast

    double time_of(double position) const { return offset + position * (1 + drift); }
};

// Far past the range, so that a fit to noise stays near the frame.
constexpr double max_drift = 1e-3;

// One Gauss-Newton step that brings the first `count` known symbols closer to their values.
//
// The slope at a pilot is measured, not predicted, so its unknown neighbours do not act as noise.
// The step converges from within about a third of a symbol.
symbol_clock refine_clock(const matched_filter& signal,
                          const std::vector<known_symbol>& known,
                          size_t count,
                          symbol_clock clock);

// Fits a whole frame from a clock that is right at its start, doubling the span at each step so
// that the drift never carries a new pilot out of reach.
symbol_clock
fit_clock(const matched_filter& signal, const std::vector<known_symbol>& known, symbol_clock clock);

} // namespace gr::voronoi::modem
