// SPDX-License-Identifier: GPL-3.0-or-later
// Single passes over all of a frame's samples.
#pragma once

#include "modem/dsp/sample.h"

namespace gr::voronoi::modem {

// Takes the mean off, and scales the rest to unit power.
void normalize(std::vector<sample>& samples);

void conjugate(std::vector<sample>& samples);

// Multiplies by `amplitude`, and limits each part to [-1, 1].
void scale_within_full(std::vector<sample>& samples, float amplitude);

// Each of the few samples with more power than `most` gets the power `instead`.
void limit_power(sample* samples, size_t count, float most, float instead);

// out[i] = in[i] * e^(j (phase + i * step)). It may work in place.
void turn(const sample* in, size_t count, double phase, double step, sample* out);

// out[i] += factor * in[i]
void add_scaled(const sample* in, size_t count, sample factor, sample* out);

// Copies, with zero for each part that is not finite or whose square would not fit a float.
void copy_finite(const sample* in, size_t count, sample* out);

} // namespace gr::voronoi::modem
