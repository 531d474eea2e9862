// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/modem_options.h>
#include <gnuradio/voronoi/scheme.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * The block inside modem_tx: cuts an optional byte stream into modem frames, packs the PDUs of the
 * port "pdus" into frames of their own, and gives their samples. The name of a scheme on the port
 * "scheme" changes to it, with the shaping that the block began with.
 *
 * A frame's first sample gets the stream tags of its bytes, the metadata of its PDUs, and
 * "burst_len" with its length in samples, a tail included.
 */
class VORONOI_API modem_transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modem_transmitter>;

    static constexpr size_t default_tail = 2048;

    /*!
     * `scheme_id` is from modem_scheme_id(). `tail` symbols of silence follow the end of the
     * stream, a frame after which it pauses, and any PDU behind which nothing waits, so that no
     * filter downstream holds back its end.
     */
    static sptr make(const scheme::sptr& scheme,
                     uint32_t scheme_id,
                     double sps,
                     double backoff_db,
                     size_t tail = default_tail,
                     const modem_options& options = {});

    //! From the next frame on. Nothing that waits is lost.
    virtual void set_scheme(const scheme::sptr& scheme, uint32_t scheme_id) = 0;

    //! How far the mean power is below 1, from 0 to 100 dB. It takes effect with the next frame.
    virtual void set_backoff_db(double backoff_db) = 0;
    virtual double backoff_db() const = 0;

    //! The bytes of a stream in one full frame, and the samples that they become.
    virtual size_t frame_bytes() const = 0;
    virtual size_t frame_samples() const = 0;

    //! A longer PDU is dropped with an error in the log.
    virtual size_t max_pdu_bytes() const = 0;

    //! Those that were too long, were no PDUs, or found the queue full.
    virtual uint64_t pdus_dropped() const = 0;
};

} // namespace gr::voronoi
