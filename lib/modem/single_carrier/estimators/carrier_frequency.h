// SPDX-License-Identifier: GPL-3.0-or-later
// The carrier's offset and its drift, from the gains that the known symbols show.
#pragma once

#include "modem/dsp/sweep.h"
#include "modem/single_carrier/estimators/smoother.h"

namespace gr::voronoi::modem {

struct tone {
    double frequency = 0;      // radians a symbol
    std::complex<double> gain; // at position 0
};

// The peak of the periodogram on a grid of 2 * `steps` + 1 frequencies within `limit` of `centre`.
// That is the most likely frequency in white noise.
tone strongest_tone(const anchors& points, double centre, double limit, int steps);

// From the angles between neighbouring pilots, for gains that stand still in the head. It needs no
// lock, and leaves under 0.1 rad from pilot to pilot. It follows a chirp of up to 0.1 rad over the
// square of the pilot period.
sweep coarse_sweep(const anchors& gains, size_t pilot_period);

// What that leaves, as a parabola through the phases. `noise` is a symbol's, over the signal.
sweep fine_sweep(const anchors& gains, size_t pilot_period, double noise);

// Multiplies each value by the carrier at its position.
void rotate(anchors& points, sweep carrier);

} // namespace gr::voronoi::modem
