// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <optional>

namespace gr::voronoi {

//! What suits a profile's signal, at any sample rate. The defaults are those of "low-peak".
struct modem_traits {
    double least_sps = 1.6;
    //! Whether the path does. A voice radio's steady one has the fading rungs too, for erasures.
    bool fades = false;

    bool uses_fading_rungs = false;
    size_t block_symbols = 32256;     //!< the size of rung for a stream
    bool shortens_last_piece = false; //!< of a stream, with shorter blocks

    //! The payload of a full frame, and the least of one where frames are better kept short.
    size_t long_frame_symbols = 128000;
    size_t short_frame_symbols = 32000;
    //! The most that a frame of a span holds.
    size_t span_frame_symbols = 129024;
    //! No frame takes less air time.
    size_t least_air_symbols = 480;
    //! A search reports that it found nothing after so long.
    size_t quiet_symbols = size_t{1} << 17;

    //! A nearly Gaussian signal reaches full scale in about one sample of 10^7 at 12 dB.
    double backoff_db = 12;
    //! With peak shaping. Empty if that does not lower this signal's peaks.
    std::optional<double> peak_backoff_db = 8;
};

} // namespace gr::voronoi
