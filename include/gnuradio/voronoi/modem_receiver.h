// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/modem_profile.h>
#include <gnuradio/voronoi/modem_scheme_id.h>
#include <gnuradio/voronoi/modem_status.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * The block inside modem_rx: complex samples in, the bytes of every frame and packet that decodes
 * out. An optional second output has the payload symbols of every frame, decoded or not.
 *
 * A stream's frame comes in pieces, and a packet whole. The first byte of each is tagged
 * "packet_len", and that of a frame or packet also "frame_number", "snr_db" and "scheme". The port
 * "pdus" sends the same with the last three as metadata, and "status" sends modem_status, less its
 * texts, as a dictionary. Input tags are not passed on.
 */
class VORONOI_API modem_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modem_receiver>;

    /*!
     * It hears any of the `tunings`, and with a `search` what else it finds. `threads` frames are
     * equalized and decoded at once, while the block's own thread searches. `piece_bytes` is the
     * length of a stream's pieces, or 0 for whole frames. By default GNU Radio's blocks take them.
     */
    static sptr make(scheme_table schemes,
                     const std::vector<tuning>& tunings,
                     receiver_mode mode,
                     int threads,
                     std::optional<size_t> piece_bytes = {},
                     std::optional<band_search> search = {});

    //! Any thread may call it.
    virtual modem_status status() const = 0;
};

} // namespace gr::voronoi
