// SPDX-License-Identifier: GPL-3.0-or-later
// Between a rhythm and the profiles that have it.
#pragma once

#include "modem/finder/rhythm.h"

namespace gr::voronoi::modem {

// In samples.
double symbol_period(const tuning& signal);

// The signals that may have this rhythm, the likeliest first. Each gets the name of a profile that
// sends it at this sample rate, or else at another, or else it is a profile of your own.
std::vector<tuning> tunings_with(const rhythm& found,
                                 const std::vector<tuning>& told,
                                 std::optional<double> sample_rate);

} // namespace gr::voronoi::modem
