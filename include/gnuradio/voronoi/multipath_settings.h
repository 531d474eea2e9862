// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <complex>
#include <vector>

namespace gr::voronoi {

//! Paths that fade independently. Python's `channels.Multipath` has the named profiles.
struct VORONOI_API multipath_settings {
    //! Its gain is the steady part plus a Gaussian one.
    struct path {
        double delay_s = 0;
        std::complex<double> steady;
        double fading_power = 0;
    };

    std::vector<path> paths; //!< with none, the signal passes unchanged
    double sample_rate = 1;
    double doppler_hz = 0;    //!< the largest shift, or two standard deviations if Gaussian
    bool is_gaussian = false; //!< or else the Doppler spectrum is Jakes's
};

} // namespace gr::voronoi
