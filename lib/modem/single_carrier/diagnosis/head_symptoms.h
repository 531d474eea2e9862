// SPDX-License-Identifier: GPL-3.0-or-later
// The head is known throughout, so its errors can be told apart by their direction and spectrum.
#pragma once

#include "modem/single_carrier/frame_recovery.h"

namespace gr::voronoi::modem {

// Powers are relative to the signal's in the head.
struct head_symptoms {
    double noise;       // white, and alike in all directions
    double phase_noise; // across the symbols' directions only
    double narrowband;  // in part of the spectrum only
    double far_echoes;  // copies of the head that the equalizer did not reach
    double late_q;      // an image that is not the same at all frequencies
    double fade_db;     // from its strongest part to its weakest
    double signal;      // its power among the frame's `powers`
};

head_symptoms examine_head(const recovered_frame& frame);

// How much too fast the receiver's clock is, if the known symbols at a frame's start show beyond
// doubt that it is more than the receiver follows. `signal` has the carrier taken off.
std::optional<double> clock_error(const matched_filter& signal,
                                  const std::vector<known_symbol>& known,
                                  size_t count,
                                  double offset);

} // namespace gr::voronoi::modem
