// SPDX-License-Identifier: GPL-3.0-or-later
// The ladder: reliable schemes in small steps of SNR, with codes designed for their levels.
#pragma once

#include <gnuradio/voronoi/api.h>

#include <cstddef>
#include <string>
#include <vector>

namespace gr::voronoi {

//! make_scheme() builds it from its name.
struct rung {
    std::string name;
    size_t frame_samples = 0;
    double rate = 0;   //!< payload bits a symbol
    double snr_db = 0; //!< from which it loses at most the share `loss` of its frames
    double loss = 0;

    //! The run that shows this: of this rung, or of one with the same codes at the same noise on
    //! the grid.
    std::string measured_on;
    size_t frames = 0;
    size_t frame_errors = 0;

    std::string points; //!< the constellation's name

    //! A fading rung's figures above are those on Rayleigh's channel, and these on the Gaussian
    //! one. For any other rung they are the same.
    double gaussian_snr_db = 0;
    size_t gaussian_frames = 0;
    size_t gaussian_frame_errors = 0;
};

//! Those of every frame size, the longest frames first and within a size the slowest rung first.
VORONOI_API const std::vector<rung>& ladder_rungs();

//! The same for the second ladder, whose one code covers every bit and so survives fading.
VORONOI_API const std::vector<rung>& fading_rungs();

} // namespace gr::voronoi
