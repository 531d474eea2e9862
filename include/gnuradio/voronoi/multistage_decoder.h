// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * Samples to the information bits of each active level, one a byte.
 *
 * Each frame's first bit on output 0 is tagged "iterations", "converged" and "snr_db". With several
 * threads, frames are decoded side by side and keep their order. An input tag "frame_start" begins
 * a new frame. The optional input 1 has each sample's SNR in dB, and then replaces `snr_db`.
 */
class VORONOI_API multistage_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<multistage_decoder>;

    static sptr make(const scheme::sptr& scheme,
                     std::optional<double> snr_db = {},
                     receiver_mode mode = receiver_mode::best,
                     int threads = 1);

    //! Empty to estimate the noise from each frame.
    virtual void set_snr_db(std::optional<double> snr_db) = 0;
    virtual std::optional<double> snr_db() const = 0;
};

} // namespace gr::voronoi
