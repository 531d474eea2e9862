// SPDX-License-Identifier: GPL-3.0-or-later
// The carrier's offset in radians a symbol, as the peak of the known symbols' periodogram. That is
// the most likely frequency in white noise, to the step of the grid that is searched.
#pragma once

#include "modem/estimators/symbol_clock.h"

#include <optional>

namespace gr::voronoi::modem {

struct tone {
    double frequency = 0;
    std::complex<double> gain; // at position 0
};

// The matched filter's output at each known symbol.
std::vector<sample> sample_known(const matched_filter& signal,
                                 const std::vector<known_symbol>& known,
                                 symbol_clock clock);

// From the preamble at time zero, within an eighth of the symbol rate and in steps of 0.01. Empty
// if no preamble is there after all.
std::optional<double> preamble_frequency(const matched_filter& signal);

// What is left after that, within 0.012 and in steps of 0.0002.
tone residual_tone(const std::vector<known_symbol>& known, const std::vector<sample>& values);

} // namespace gr::voronoi::modem
