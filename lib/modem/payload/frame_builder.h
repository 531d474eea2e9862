// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/recent.h"
#include "modem/payload/frame_planner.h"
#include "modem/payload/packets.h"
#include "scheme/frame_encoder.h"

namespace gr::voronoi::modem {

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

private:
    std::vector<sample> build(const waveform& form,
                              frame_plan plan,
                              const std::vector<uint8_t>& bytes,
                              float amplitude);

    // By the scheme's id, shaping and sizes. A caller may have given one id to two schemes.
    // Two threads share the blocks of a long frame.
    recent<std::tuple<uint32_t, shaping_goal, size_t, size_t>, frame_encoder> d_encoders[2];
    uint32_t d_number = 0;
};

} // namespace gr::voronoi::modem
