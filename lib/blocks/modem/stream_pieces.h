// SPDX-License-Identifier: GPL-3.0-or-later
// A stream's frame is longer than the packets that GNU Radio's blocks take, so it leaves in pieces.
#pragma once

#include "modem/payload/packets.h"
#include "modem/payload/payload_blocks.h"
#include <gnuradio/voronoi/modem_air_time.h>

namespace gr::voronoi::modem {

// A tagged-stream block can write half of a default buffer at once.
constexpr size_t max_stock_packet_bytes = 32768;

// No more than a frame of version 1, for which a Socket PDU's MTU may have been set. Such a frame
// itself stays whole (0), since it may be a PDU.
inline size_t default_piece_bytes(const scheme& scheme, const frame_header& header)
{
    const size_t blocks =
        (short_frame_symbols + scheme.frame_samples() - 1) / scheme.frame_samples();
    return header.version == 1 ? 0
                               : std::min(blocks * scheme.payload_bytes(), max_stock_packet_bytes);
}

inline std::vector<packet> pieces_of(const packet& frame, size_t piece_bytes)
{
    const size_t step = piece_bytes == 0 ? frame.size() : piece_bytes;
    std::vector<packet> pieces;
    for (size_t first = 0; first < frame.size(); first += step) {
        pieces.emplace_back(&frame[first], &frame[first] + std::min(step, frame.size() - first));
    }
    return pieces;
}

} // namespace gr::voronoi::modem
