// SPDX-License-Identifier: GPL-3.0-or-later
// The power and the clipping of a stretch of input, from up to 16,000 of its samples. A rail shows
// as parts that pile up at the largest value, at any scale, from a share of 2e-4.
#pragma once

#include "modem/dsp/sample.h"

namespace gr::voronoi::modem {

struct input_level {
    double power = 0;
    // The share of real and imaginary parts that sit on a rail, wherever the rail is.
    double clipped = 0;
    // Q is a copy of I, or one of them is missing.
    bool is_one_channel = false;
};

input_level measure_level(const sample* samples, size_t count);

} // namespace gr::voronoi::modem
