// SPDX-License-Identifier: GPL-3.0-or-later
// From a modem frame's symbols to its bytes.
#pragma once

#include "modem/dsp/recent.h"
#include "modem/payload/packets.h"
#include "modem/payload/payload_blocks.h"
#include "modem/waveform.h"
#include <gnuradio/voronoi/frame_decoder.h>

namespace gr::voronoi::modem {

struct decoded_payload {
    // A stream's frame as one, if it is whole. Or each packet that is.
    std::vector<packet> packets;
    bool is_whole = true;
};

// For one thread at a time.
class payload_decoder
{
public:
    explicit payload_decoder(receiver_mode mode) : d_mode(mode) {}

    // A block is good if it passes the scheme's check or, if there is none, converges at an SNR
    // that could carry its rate. The header must fit the scheme. It refines the frame's SNR.
    // Threads may each take a `share` of a stream's blocks, of `shares` in all.
    decoded_payload
    decode(const scheme::sptr& scheme, received_blocks& frame, size_t share = 0, size_t shares = 1);

private:
    receiver_mode d_mode;
    recent<scheme::sptr, frame_decoder> d_decoders;
};

} // namespace gr::voronoi::modem
