// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <optional>

namespace gr::voronoi {

//! With no profile, a full frame has the fewest blocks that hold so many symbols: the short one in
//! wire format 1, where the head and the guards take 1.6%, and otherwise the long one (0.4%).
constexpr size_t short_frame_symbols = 32000;
constexpr size_t long_frame_symbols = 4 * short_frame_symbols;

//! What suits a profile's signal, at any sample rate. The defaults are those with no profile.
struct modem_traits {
    double least_sps = 2;

    bool uses_fading_rungs = false;
    size_t block_symbols = 32256;     //!< the size of rung for a stream
    size_t least_block_symbols = 512; //!< and the least for a packet or a last piece

    //! The payload of a full frame, and the least of one where frames are better kept short.
    size_t long_frame_symbols = voronoi::long_frame_symbols;
    size_t short_frame_symbols = voronoi::short_frame_symbols;
    //! No frame takes less air time.
    size_t least_air_symbols = 480;

    //! A nearly Gaussian signal reaches full scale in about one sample of 10^7 at 12 dB.
    double backoff_db = 12;
    //! With peak shaping. Empty if that does not lower this signal's peaks.
    std::optional<double> peak_backoff_db = 8;
};

} // namespace gr::voronoi
