// SPDX-License-Identifier: GPL-3.0-or-later
// Single wrong samples: clicks, and peaks that a converter has clipped.
//
// The signal leaves part of the sampled band empty, so each sample can be told from its neighbours
// almost to the level of the noise. One that is far from that is replaced. This mends runs of up to
// about three samples; a click that a filter has smeared over the band is left to the burst code.
// A neighbour that comes and goes looks like clicks too, and mending those does harm.
#pragma once

#include "modem/dsp/sample.h"

namespace gr::voronoi::modem {

// What was taken off a sample.
struct click {
    size_t index;
    sample value;
};

// For a signal of unit power.
std::vector<click> remove_clicks(std::vector<sample>& samples, double sps);

} // namespace gr::voronoi::modem
