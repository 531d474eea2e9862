// SPDX-License-Identifier: GPL-3.0-or-later
// Which scheme, how many blocks and how many pilots a frame gets.
#pragma once

#include "modem/payload/payload_blocks.h"
#include "modem/waveform.h"
#include <gnuradio/voronoi/modem_options.h>

namespace gr::voronoi::modem {

struct frame_plan {
    scheme::sptr coding;
    block_format format;
    frame_header header; // less its number and its bytes
};

// Immutable.
class frame_planner
{
public:
    frame_planner(waveform::sptr form,
                  const scheme::sptr& scheme,
                  uint32_t scheme_id,
                  const modem_options& options);

    const waveform& form() const { return *d_form; }
    shaping_goal shaping() const { return d_shaping; }

    // A stream's full frame or span, which holds whole items.
    size_t frame_bytes() const;
    size_t frame_samples() const;

    // How many of a stream's bytes make whole items.
    size_t whole_items(size_t bytes) const { return bytes - bytes % d_options.item_size; }

    size_t max_pdu_bytes() const { return max_pdu_symbols / d_format.symbols * d_format.bytes; }

    // How many bytes of packets and their lengths may share a frame.
    size_t packet_room() const;

    // Less than a full frame may be planned as packets are.
    frame_plan for_stream(size_t bytes) const;

    // The least air time that works at the SNR that the scheme needs, and of equals the most
    // robust.
    frame_plan for_packets(size_t bytes_with_lengths) const;

    // The air time of a packet: in a frame of its own, or as its share of a full one.
    double packet_symbols(size_t bytes, bool is_alone) const;

private:
    // With only the fields that its air time depends on.
    frame_header header_for(double rate, size_t payload_symbols) const;
    frame_plan plan(const scheme::sptr& scheme, uint32_t id, size_t bytes, bool has_packets) const;
    frame_plan shortest_plan(size_t bytes, bool has_packets) const;
    size_t room_for_items() const;
    size_t span_frame_symbols() const;

    waveform::sptr d_form;
    modem_traits d_traits;
    scheme::sptr d_scheme;
    uint32_t d_scheme_id;
    modem_options d_options;
    block_format d_format;
    size_t d_full_blocks;
    shaping_goal d_shaping;
    double d_needed_snr_db; // with power shaping, as the ladder gives it
    const std::vector<rung>* d_short_rungs;
};

} // namespace gr::voronoi::modem
