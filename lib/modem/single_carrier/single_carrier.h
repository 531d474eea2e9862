// SPDX-License-Identifier: GPL-3.0-or-later
// The signal of wire formats 1 and 2, and its kin with other pulses.
#pragma once

#include "modem/single_carrier/frame_format.h"
#include "modem/waveform.h"
#include <gnuradio/voronoi/modem_profile.h>

namespace gr::voronoi::modem {

waveform::sptr single_carrier(double sps, carrier_format format = {});

// That of the profile "direct", with `sps` samples for each hertz of its band.
waveform::sptr direct_carrier(const profile& path, double sps);

} // namespace gr::voronoi::modem
