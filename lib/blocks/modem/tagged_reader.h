// SPDX-License-Identifier: GPL-3.0-or-later
// Cuts a tagged stream into packets.
#pragma once

#include "blocks/modem/byte_collector.h"

namespace gr::voronoi::modem {

class tagged_reader
{
public:
    tagged_reader(const std::string& length_tag, packet_queue& packets, drop_log& drops)
        : d_key(pmt::mp(length_tag)), d_packets(packets), d_drops(drops)
    {
    }

    bool is_inside_packet() const { return d_rest > 0; }

    void abandon()
    {
        d_drops.add("the stream ended inside a packet");
        d_packet = {};
        d_rest = 0;
    }

    // Takes a step through the block's input from `from`, up to `to` at most, and returns where it
    // is.
    size_t
    read(gr::block& block, const uint8_t* input, size_t from, size_t to, const planner_ptr& planner)
    {
        if (!is_inside_packet()) {
            d_planner = planner;
            return find_length(block, from, to);
        }
        to = d_packet.add(block, input, from, std::min(to, from + d_rest));
        d_rest -= to - from;
        if (d_rest == 0) {
            parcel content = d_packet.take(SIZE_MAX);
            remove_tags(content.tags, d_key);
            d_packets.push(std::move(content), d_planner);
        }
        return to;
    }

private:
    size_t find_length(gr::block& block, size_t from, size_t to)
    {
        const auto tags = tags_between(block, from, from + 1);
        const auto found = std::find_if(tags.begin(), tags.end(),
                                        [&](const tag_t& tag) { return tag.key == d_key; });
        if (found == tags.end()) {
            if (!std::exchange(d_is_skipping, true)) {
                d_drops.add(concat("bytes came with no tag '", pmt::symbol_to_string(d_key),
                                   "' before them"));
            }
            const auto later = tags_between(block, from + 1, to);
            return later.empty() ? to : later.front().offset - block.nitems_read(0);
        }
        int64_t length = pmt::is_integer(found->value) ? pmt::to_long(found->value) : 0;
        length = pmt::is_uint64(found->value) ? static_cast<int64_t>(pmt::to_uint64(found->value))
                                              : length;
        d_is_skipping = !d_drops.admits(length, d_planner->max_pdu_bytes());
        d_rest = d_is_skipping ? 0 : length;
        return d_is_skipping ? from + 1 : from;
    }

    pmt::pmt_t d_key;
    packet_queue& d_packets;
    drop_log& d_drops;
    byte_collector d_packet;
    size_t d_rest = 0;
    planner_ptr d_planner;      // that admitted the packet
    bool d_is_skipping = false; // and has said so
};

} // namespace gr::voronoi::modem
