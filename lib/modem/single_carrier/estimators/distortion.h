// SPDX-License-Identifier: GPL-3.0-or-later
// An amplifier's compression, as the matched filter shows it: the waveform times a polynomial in
// its own, softly limited, power. That also describes clipping to within about a tenth.
#pragma once

#include "modem/single_carrier/estimators/gain_tracker.h"

namespace gr::voronoi::modem {

struct distortion {
    std::vector<sample> values; // what it adds to each symbol, beyond the gain
    sample gain = 1;
    double power = 0; // of the values; 0 if noise could explain them, or they do not compress

    std::vector<sample> weights; // of the terms
    sample linear;               // the part of their sum that went into the gain

    pulse_shape pulse;

    // The values for other symbols.
    std::vector<sample> of(const std::vector<sample>& sent) const;
};

// `sent` is the best guess of each symbol, and the fit uses the positions `sure`. Few of them bear
// only one term.
distortion fit_distortion(const std::vector<sample>& received,
                          const std::vector<sample>& sent,
                          const std::vector<uint32_t>& sure,
                          int terms,
                          pulse_shape pulse);

// For a whole frame's symbols, which stand in for what was sent between the known ones. It
// has no values if it has no power.
distortion
distortion_at_pilots(const std::vector<sample>& symbols, const training& frame, pulse_shape pulse);

} // namespace gr::voronoi::modem
