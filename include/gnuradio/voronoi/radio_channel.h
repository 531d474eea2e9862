// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>
#include <gnuradio/voronoi/radio_settings.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * Two radios and the air between them, for the modem's samples.
 *
 * Noise alone comes before the signal and after its end, so the output is longer. Tags are not
 * passed on.
 */
class VORONOI_API radio_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<radio_channel>;

    static sptr make(const radio_settings& settings, uint64_t seed);

    //! Any thread may call it. `sps` cannot change.
    virtual void set(const radio_settings& settings) = 0;

    //! The multipath's true gains at these frequencies, now.
    virtual std::vector<gr_complex> response(const std::vector<double>& frequencies_hz) = 0;
};

//! What the block gives for these samples.
VORONOI_API std::vector<gr_complex> through_radio(const gr_complex* samples,
                                                  size_t count,
                                                  const radio_settings& settings,
                                                  uint64_t seed);

//! Refuses settings that are out of range.
VORONOI_API void check_radio_settings(const radio_settings& settings);

} // namespace gr::voronoi
