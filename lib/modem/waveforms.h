// SPDX-License-Identifier: GPL-3.0-or-later
// The one place that knows which waveform a profile has.
#pragma once

#include "modem/waveform.h"
#include <gnuradio/voronoi/modem_profile.h>

namespace gr::voronoi::modem {

// Refuses an `sps` outside the waveform's range.
waveform::sptr make_waveform(const std::optional<profile>& path, double sps);

} // namespace gr::voronoi::modem
