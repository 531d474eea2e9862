// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * The LLRs of one level, ln P(1) / P(0), a frame at a time.
 *
 * Input 0 takes the samples, and further inputs the coded bits of the active levels below `level`.
 * An optional last input has each sample's SNR in dB, and then replaces `snr_db`.
 *
 * `limit` keeps their size in the range that gr-fec's LDPC decoder tolerates. They are then
 * multiplied by `scale`, which is 2 sigma^2 for that decoder.
 */
class VORONOI_API llr : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<llr>;

    static constexpr float default_limit = 12;

    static sptr make(const scheme::sptr& scheme,
                     size_t level = 0,
                     std::optional<double> snr_db = {},
                     receiver_mode mode = receiver_mode::best,
                     std::optional<float> limit = default_limit,
                     float scale = 1);

    //! Empty to estimate the noise from each frame.
    virtual void set_snr_db(std::optional<double> snr_db) = 0;
    virtual std::optional<double> snr_db() const = 0;
};

} // namespace gr::voronoi
