// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <gnuradio/sync_block.h>

#include <optional>

namespace gr::voronoi {

/*!
 * Adds white Gaussian noise of power 10^(-snr_db / 10), which assumes a signal of unit power.
 *
 * Each noise sample is a function of the seed and its position alone. The tails reach 6.6 sigma.
 */
class VORONOI_API awgn_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<awgn_channel>;

    //! With no seed, the block draws one of its own.
    static sptr make(double snr_db, std::optional<uint64_t> seed = {});

    virtual void set_snr_db(double snr_db) = 0;
    virtual double snr_db() const = 0;
};

} // namespace gr::voronoi
