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

    //! Such as modem_scheme_finder(). The block's thread calls it for each new id.
    using named_scheme = voronoi::named_scheme;
    using resolver = std::function<named_scheme(uint32_t)>;

    /*!
     * `threads` frames are equalized and decoded at once, while the block's own thread searches.
     * `shift` is how far above the centre the signal lies, in symbol rates. `piece_bytes` is the
     * length of a stream's pieces, or 0 for whole frames. By default GNU Radio's blocks take them.
     * `path` must be the transmitter's profile.
     */
    static sptr make(resolver find_scheme,
                     double sps,
                     receiver_mode mode,
                     int threads,
                     double shift = 0,
                     std::optional<size_t> piece_bytes = {},
                     const std::optional<profile>& path = {});

    //! Any thread may call it.
    virtual modem_status status() const = 0;
};

} // namespace gr::voronoi
