// SPDX-License-Identifier: GPL-3.0-or-later
// Between complex samples of unit power and the constellation's integer grid.
#pragma once

#include <gnuradio/voronoi/labeling.h>

#include <complex>

namespace gr::voronoi {

using sample = std::complex<float>;

class VORONOI_API grid
{
public:
    explicit grid(const labeling& labels);

    const constellation& points() const { return d_points; }

    // Replaces the label vectors `u` by their grid points.
    void modulate(int32_t* u, size_t count, sample* samples) const;

    void to_samples(const int32_t* z, size_t count, sample* samples) const;

    // y = gain * sample / scale + a, finite whatever the samples are.
    void receive(const sample* samples, size_t count, float gain, float* y) const;

private:
    const constellation& d_points;
    int d_planes;
    std::vector<float> d_offsets; // repeated over many symbols
};

} // namespace gr::voronoi
