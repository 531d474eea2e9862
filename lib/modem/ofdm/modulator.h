// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/layout.h"

namespace gr::voronoi::modem::ofdm {

// A frame with its guards, at unit power and `own_sps`, with its peaks cut and its band limited.
std::vector<sample>
modulate(const numerology& sizes, const frame_header& header, const sample* payload);

// The gains that keep a signal within its band, for filter_by_bins().
std::vector<float> band_gains(const numerology& sizes, size_t bins);

// The pieces that suit filter_by_bins() on so many samples.
size_t filter_bins(const numerology& sizes, size_t samples);

} // namespace gr::voronoi::modem::ofdm
