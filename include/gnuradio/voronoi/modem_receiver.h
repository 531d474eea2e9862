// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/modem_scheme_id.h>
#include <gnuradio/voronoi/modem_status.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * The block inside modem_rx: complex samples in, the bytes of every frame and packet that decodes
 * out. An optional second output has the payload symbols of every frame, decoded or not.
 *
 * The first byte of each is tagged "packet_len", "frame_number", "snr_db" and "scheme". The port
 * "pdus" sends the same with the last three as metadata, and "status" sends modem_status,
 * less its texts, as a dictionary. Input tags are not passed on.
 */
class VORONOI_API modem_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modem_receiver>;

    //! Such as modem_scheme_finder(). The block's thread calls it for each new id.
    using named_scheme = voronoi::named_scheme;
    using resolver = std::function<named_scheme(uint32_t)>;

    /*!
     * `threads` frames are equalized and decoded at once, while the block's own thread searches.
     * `shift` is how far above the centre the signal lies, in symbol rates.
     */
    static sptr
    make(resolver find_scheme, double sps, receiver_mode mode, int threads, double shift = 0);

    //! Any thread may call it.
    virtual modem_status status() const = 0;
};

} // namespace gr::voronoi
