// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/tracker.h"

namespace gr::voronoi::modem::ofdm {

// Refines the clock, and finds the delay, from all of a frame's pilots.
course align(const numerology& sizes, const section& run, first_look seen);

} // namespace gr::voronoi::modem::ofdm
