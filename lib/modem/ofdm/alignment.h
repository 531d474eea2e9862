// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/tracker.h"

namespace gr::voronoi::modem::ofdm {

// Refines the clock, and finds the delay, from all of a frame's pilots.
course align(const pilot_reader& reader, first_look seen);

// In place of `track`, for a carrier and a clock that stay as they are. Noise cannot lead it
// astray.
first_look hold_steady(pilot_reader& reader, double start, double frequency);

} // namespace gr::voronoi::modem::ofdm
