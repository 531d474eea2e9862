// SPDX-License-Identifier: GPL-3.0-or-later
// Symbol timing by least squares on the known symbols: a straight line over a whole frame. It finds
// a clock error of up to 300 ppm.
#pragma once

#include "modem/dsp/matched_filter.h"
#include "modem/single_carrier/estimators/gain_tracker.h"

namespace gr::voronoi::modem {

// When each symbol of a frame arrives, in the receiver's nominal symbols.
struct symbol_clock {
    double offset = 0;
    double drift = 0; // positive if the receiver samples too fast

    double time_of(double position) const { return offset + position * (1 + drift); }
};

// Far past the range, so that a fit to noise stays near the frame.
constexpr double max_drift = 1e-3;

// A signal at the known symbols. The slope at a pilot is measured, not predicted, so its unknown
// neighbours do not act as noise.
struct readings {
    std::vector<sample> values;
    std::vector<sample> slopes;

    // As they would be with the clock moved a little.
    void move(const std::vector<known_symbol>& known, symbol_clock from, symbol_clock to);
};

// Each reads the first `count` known symbols.
std::vector<sample> values_at(const matched_filter& signal,
                              const std::vector<known_symbol>& known,
                              size_t count,
                              symbol_clock clock);
readings read_known(const matched_filter& signal,
                    const std::vector<known_symbol>& known,
                    size_t count,
                    symbol_clock clock);

// One Gauss-Newton step towards the known symbols' values. It converges from within about a third
// of a symbol. `held_out` undoes the gain at each anchor.
symbol_clock step_clock(const training& frame,
                        const readings& seen,
                        const std::vector<sample>& held_out,
                        symbol_clock clock);

struct clock_fit {
    symbol_clock clock;
    sweep carrier; // what the signal still has on it
};

// The offset of a clock that is within half a symbol, from a preamble alone. Sets its noise.
double fit_timing(const matched_filter& signal, training& preamble);

// Fits all the known symbols from a clock that is right at the start, doubling the span
// at each step so that the drift never carries a new pilot out of reach. Sets the frame's trust.
clock_fit fit_clock(const matched_filter& signal, training& frame, symbol_clock clock);

} // namespace gr::voronoi::modem
