// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>
#include <gnuradio/voronoi/multipath_settings.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * Echoes that fade, without noise.
 *
 * The output is as long as the input, a path of no delay is in step with it, and tags keep their
 * places. The last 23 samples wait for more input, or for its end.
 */
class VORONOI_API multipath_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<multipath_channel>;

    static sptr make(const multipath_settings& settings, uint64_t seed);

    //! Any thread may call it. Each path's fading carries on from where it is.
    virtual void set(const multipath_settings& settings) = 0;

    //! The true gains at these frequencies, at the next output.
    virtual std::vector<gr_complex> response(const std::vector<double>& frequencies_hz) = 0;
};

//! Writes what the block gives for these samples.
VORONOI_API void through_multipath(const gr_complex* samples,
                                   size_t count,
                                   const multipath_settings& settings,
                                   uint64_t seed,
                                   gr_complex* out);

//! Writes a row with each path's gain for each of these positions in the block's output.
VORONOI_API void multipath_gains(const double* positions,
                                 size_t count,
                                 const multipath_settings& settings,
                                 uint64_t seed,
                                 gr_complex* out);

//! Refuses settings that are out of range.
VORONOI_API void check_multipath_settings(const multipath_settings& settings);

} // namespace gr::voronoi
