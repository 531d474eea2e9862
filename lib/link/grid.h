// Between complex samples of unit power and the constellation's integer grid.
#pragma once

#include "llr/demodulator.h"

#include <complex>

namespace gr::voronoi {

using sample = std::complex<float>;

// The least noise power on the grid that a demodulator is given, which keeps its LLRs finite.
constexpr double least_grid_noise = 1e-6;

class VORONOI_API grid
{
public:
    explicit grid(const labeling& labels);

    // Replaces the label vectors `u` by their grid points.
    void modulate(int32_t* u, size_t count, sample* samples) const;

    // y = gain * sample / scale + a, finite whatever the samples are.
    void receive(const sample* samples, size_t count, float gain, float* y) const;

    // Fills `y` for a receiver of the given mode. The coset is left to the caller.
    observation
    observe(const sample* samples, size_t count, double snr_db, receiver_mode mode, float* y) const;

private:
    const constellation& d_points;
    int d_planes;
    std::vector<float> d_offsets; // repeated over many symbols
};

} // namespace gr::voronoi
