// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>
#include <gnuradio/voronoi/radio_settings.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

//! One of the two channels below.
template <class Settings>
class VORONOI_API simulated_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<simulated_channel>;

    static sptr make(const Settings& settings, uint64_t seed);

    //! What the block gives for these samples.
    static std::vector<gr_complex>
    apply(const gr_complex* samples, size_t count, const Settings& settings, uint64_t seed);

    //! Refuses settings that are out of range.
    static void check(const Settings& settings);

    //! Any thread may call it. Each path's fading carries on from where it is.
    virtual void set(const Settings& settings) = 0;

    //! The multipath's true gains at these frequencies, at the next output.
    virtual std::vector<gr_complex> response(const std::vector<double>& frequencies_hz) = 0;
};

/*!
 * Echoes that fade, without noise.
 *
 * The output is as long as the input, a path of no delay is in step with it, and tags keep their
 * places. The last 23 samples wait for more input, or for its end.
 */
using multipath_channel = simulated_channel<multipath_settings>;

/*!
 * Two radios and the air between them, for the modem's samples.
 *
 * Noise alone comes before the signal and after its end, so the output is longer. Tags are not
 * passed on, and `sps` cannot change.
 */
using radio_channel = simulated_channel<radio_settings>;

//! Writes a row with each path's gain for each of these positions in multipath_channel's output.
VORONOI_API void multipath_gains(const double* positions,
                                 size_t count,
                                 const multipath_settings& settings,
                                 uint64_t seed,
                                 gr_complex* out);

} // namespace gr::voronoi
