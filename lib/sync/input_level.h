#pragma once

#include "sync/frame_format.h"

namespace gr::voronoi::modem {

struct input_level {
    double power = 0;
    // The share of real and imaginary parts that sit on a rail, wherever the rail is.
    double clipped = 0;
};

input_level measure_level(const sample* samples, size_t count);

} // namespace gr::voronoi::modem
