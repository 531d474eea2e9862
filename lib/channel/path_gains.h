// SPDX-License-Identifier: GPL-3.0-or-later
// Each path's gain is a sum of rays with random phases, whose Doppler shifts lie at evenly spaced
// quantiles of the spectrum. So one long run has the statistics of many draws. The gains depend
// only on the distance moved, which lets the speed change without a jump.
#pragma once

#include "modem/dsp/sample.h"
#include <gnuradio/voronoi/multipath_settings.h>

#include <array>

namespace gr::voronoi::modem {

class path_gains
{
public:
    path_gains(const multipath_settings& settings, uint64_t seed);

    // By so many periods of `doppler_hz`. It is much faster when they are the same as last time.
    void move(double periods);

    // Writes one for each path.
    void read(sample* gains) const;

private:
    static constexpr size_t rays = 64;
    using per_ray = std::array<double, rays>;

    struct fading {
        size_t path;
        per_ray shift; // over `doppler_hz`
        per_ray real, imag;
        per_ray turn_real, turn_imag; // in the last move
    };

    std::vector<sample> d_steady;
    std::vector<fading> d_fading;
    double d_last_move = 0;
};

} // namespace gr::voronoi::modem
