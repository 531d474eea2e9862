// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/recent.h"
#include "modem/payload/frame_planner.h"
#include "modem/payload/packets.h"
#include "scheme/frame_encoder.h"

namespace gr::voronoi::modem {

// The symbols of a frame, or of a span of them.
struct coded_frames {
    // Frame `place` has every so many symbols, from that one on.
    std::vector<sample> modulate(const waveform& form, size_t place, float amplitude) const;

    frame_header header; // the first frame's
    std::vector<sample> symbols;
    float gain = 1;
};

// From bytes to the samples of whole modem frames, which it numbers, outside any flowgraph.
// `amplitude` is their root mean square.
class frame_builder
{
public:
    // From 1 to max_pdu_bytes() bytes, which arrive as one.
    std::vector<sample>
    build(const frame_planner& planner, const std::vector<uint8_t>& bytes, float amplitude);

    // One packet, or as many as packet_room() holds.
    std::vector<sample>
    build(const frame_planner& planner, const std::vector<packet>& packets, float amplitude);

    coded_frames encode(const frame_plan& plan, const std::vector<uint8_t>& bytes);

private:
    // By the scheme's id, shaping and sizes. A caller may have given one id to two schemes.
    // Two threads share the blocks of a long frame.
    recent<std::tuple<uint32_t, shaping_goal, size_t, size_t>, frame_encoder> d_encoders[2];
    uint32_t d_number = 0;
};

} // namespace gr::voronoi::modem
