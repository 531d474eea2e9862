// SPDX-License-Identifier: GPL-3.0-or-later
// What OFDM hands over for a diagnosis.
#pragma once

#include "modem/ofdm/recovery.h"
#include "modem/status/measurements.h"

namespace gr::voronoi::modem::ofdm {

// `frame` is null if the header cannot be read.
measurements
measure(const receiver_setup& setup, const head& read, stretch input, const recovery* frame);

} // namespace gr::voronoi::modem::ofdm
