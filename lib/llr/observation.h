// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::voronoi {

// Received symbols on the integer grid. A noise power is that of two dimensions.
struct observation {
    const float* y;       // z plus noise
    const int32_t* coset; // the earlier levels, as labeling::add_level() sums them
    size_t count;         // symbols
    float noise;          // the greatest, if it varies

    // For each coordinate, the noise power of its sample. Null where all have `noise`.
    const float* varying_noise = nullptr;

    float noise_at(size_t coordinate) const
    {
        return varying_noise != nullptr ? varying_noise[coordinate] : noise;
    }
};

} // namespace gr::voronoi
