// SPDX-License-Identifier: GPL-3.0-or-later
// From a modem frame's symbols to its bytes.
#pragma once

#include <gnuradio/voronoi/frame_decoder.h>

#include "modem/receiver/detection.h"
#include "modem/wire/payload_blocks.h"

namespace gr::voronoi::modem {

// For one thread at a time.
class payload_decoder
{
public:
    explicit payload_decoder(receiver_mode mode) : d_mode(mode) {}

    // Empty unless every block passes the scheme's check or, if it has none, converges at an SNR
    // that could carry its rate. The frame must fit the scheme.
    std::vector<uint8_t> decode(const scheme::sptr& scheme, const detection& frame);

private:
    receiver_mode d_mode;
    scheme::sptr d_scheme;
    std::unique_ptr<frame_decoder> d_decoder;
};

} // namespace gr::voronoi::modem
