// SPDX-License-Identifier: GPL-3.0-or-later
// From a modem frame's symbols to its bytes.
#pragma once

#include "modem/receiver/frame_recovery.h"
#include "modem/recent.h"
#include "modem/wire/packets.h"
#include "modem/wire/payload_blocks.h"
#include <gnuradio/voronoi/frame_decoder.h>

namespace gr::voronoi::modem {

struct decoded_payload {
    // A stream's frame as one, if it is whole. Or each packet that is.
    std::vector<packet> packets;
    bool is_whole = true;

    // Measured on the decoded points, which show the compression that pilots miss.
    std::optional<double> snr_db;
    double distortion = 0;       // the greatest power of it that a block showed
    bool lost_to_bursts = false; // the LDPC codes of a lost block had converged
};

// For one thread at a time.
class payload_decoder
{
public:
    explicit payload_decoder(receiver_mode mode) : d_mode(mode) {}

    // A block is good if it passes the scheme's check or, if there is none, converges at an SNR
    // that could carry its rate. The header must fit the scheme.
    decoded_payload
    decode(const scheme::sptr& scheme, const frame_header& header, const recovered_frame& frame);

private:
    receiver_mode d_mode;
    recent<scheme::sptr, frame_decoder> d_decoders;
};

} // namespace gr::voronoi::modem
