// SPDX-License-Identifier: GPL-3.0-or-later
// Other stations in the sampled band, outside our own.
#pragma once

#include "modem/dsp/matched_filter.h"

namespace gr::voronoi::modem {

// Whether one of about our power or more is there for 48 symbols at a stretch. Our carrier has
// `frequency` radians a symbol, and `noise` is relative to our signal.
bool has_neighbour(const std::vector<sample>& samples,
                   matched_filter filter,
                   double frequency,
                   double noise);

// The same by a rough look, for samples of under 2.5 a symbol.
bool outer_band_is_stronger(const std::vector<sample>& samples, double frequency_per_sample);

} // namespace gr::voronoi::modem
