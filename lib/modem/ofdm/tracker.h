// SPDX-License-Identifier: GPL-3.0-or-later
// The first look at a payload, which follows its carrier and its timing from round to round.
#pragma once

#include "modem/ofdm/jumps.h"

namespace gr::voronoi::modem::ofdm {

// The clock may be off by this much.
constexpr double most_clock_error = 5e-4;

struct course {
    std::vector<jump> jumps;
    // The carrier's offset in cycles a sample: its mean, and what each symbol has beyond that.
    // Those are empty where the carrier stays within the profile's Doppler spread.
    double frequency = 0;
    std::vector<double> wander;
    double clock = 0; // how much faster the receiver's is
    double delay = 0; // in samples, of the middle of the echoes at the first symbol
};

struct first_look {
    course found;
    cells pilots; // as gains_at_pilots gives them, without the jumps and the carrier
};

// The head puts the first symbol at `start` and the carrier at `frequency`, and had this `noise`
// over the signal.
first_look track(pilot_reader& reader, double start, double frequency, double noise);

} // namespace gr::voronoi::modem::ofdm
