// SPDX-License-Identifier: GPL-3.0-or-later
// What the head's known symbols show of the channel: its paths, tones and mirror images.
//
// Each is found greedily, and only if it explains more than noise would. A clean channel thus costs
// nothing, and an echo two numbers. It finds paths up to 10 symbols before or after the strongest,
// and anything that adds a fortieth to the noise.
#pragma once

#include "modem/single_carrier/estimators/symbol_clock.h"

namespace gr::voronoi::modem {

// The pulse at this delay, plus a little of its slope, which makes up for the delay's error.
struct path {
    double delay; // symbols
    sample gain;
    sample slope_gain;
};

struct head_model {
    std::vector<path> paths;   // empty if the strongest is all there is
    std::vector<double> tones; // radians a symbol
    bool has_image = false;    // from I/Q imbalance at either end
    double noise = 0;          // the power that is left
    pulse_shape pulse;
};

// `mirror` has the conjugates of the samples of `signal`. Both have `carrier` taken off.
head_model model_head(const matched_filter& signal,
                      const matched_filter& mirror,
                      const training& frame,
                      symbol_clock clock,
                      double carrier = 0);

} // namespace gr::voronoi::modem
