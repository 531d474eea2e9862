// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/cells.h"

namespace gr::voronoi::modem::ofdm {

// What a first look at a frame's pilots leaves to be corrected.
struct alignment {
    double frequency = 0; // cycles a sample
    double clock = 0;     // how much faster the receiver's is
    double delay = 0;     // in samples, of the middle of the echoes at the time of the head
};

// The clock may be off by this much.
constexpr double most_clock_error = 5e-4;

// `start` is the time of the section's first symbol, counted from the head that was found.
alignment align(const numerology& sizes, const section& run, cells pilots, double start);

} // namespace gr::voronoi::modem::ofdm
