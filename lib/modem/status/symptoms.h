// SPDX-License-Identifier: GPL-3.0-or-later
// What each kind of fault leaves in a recovered frame. Powers are relative to the signal's.
#pragma once

#include "modem/receiver/frame_recovery.h"
#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi::modem {

// The head is known throughout, so its errors can be told apart by their direction and spectrum.
struct head_symptoms {
    double noise;       // white, and alike in all directions
    double phase_noise; // across the symbols' directions only
    double narrowband;  // in part of the spectrum only
    double far_echoes;  // copies of the head that the equalizer did not reach
};

head_symptoms examine_head(const recovered_frame& frame);

// The pilots tell what happened later.
struct pilot_symptoms {
    double error;       // in all
    double phase_noise; // in the median stretch, the part that leaves their magnitudes alone
    double fade_db;     // from the strongest stretch to the weakest
    double head_level;  // the head's power over the frame's mean
    // The share of the frame after which they suddenly fail for good, with no more power than
    // before.
    std::optional<double> breaks_off;
};

pilot_symptoms examine_pilots(const recovered_frame& frame);

// What the amplifier's distortion is, without the codes' help.
double distortion_undecoded(const recovered_frame& frame, const scheme::sptr& scheme);

// The width in symbol rates of a hole in the input's spectrum at DC, or 0.
double notch_width(const recovered_frame& frame);

} // namespace gr::voronoi::modem
