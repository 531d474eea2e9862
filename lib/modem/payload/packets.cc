// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/packets.h"

#include <algorithm>

namespace gr::voronoi::modem {
namespace {

// A pointer past its block's end says that no packet starts there.
constexpr size_t no_start = 0xFFFFFF;

void append_field(std::vector<uint8_t>& bytes, size_t value)
{
    for (const unsigned shift : {16U, 8U, 0U}) {
        bytes.push_back(static_cast<uint8_t>(value >> shift));
    }
}

size_t read_field(const uint8_t* bytes)
{
    return size_t{bytes[0]} << 16U | size_t{bytes[1]} << 8U | bytes[2];
}

} // namespace

size_t packet_room(size_t blocks, size_t block_bytes)
{
    return blocks == 0 ? 0 : blocks * (block_bytes - packet_field_bytes) + packet_field_bytes;
}

size_t blocks_for_packets(size_t bytes, size_t block_bytes)
{
    return 1 + (std::max(bytes, packet_field_bytes + 1) - packet_field_bytes - 1) /
                   (block_bytes - packet_field_bytes);
}

std::vector<uint8_t> join_packets(const std::vector<packet>& packets, size_t block_bytes)
{
    std::vector<uint8_t> joined;
    std::vector<size_t> starts;
    for (const packet& bytes : packets) {
        starts.push_back(joined.size());
        append_field(joined, bytes.size());
        joined.insert(joined.end(), bytes.begin(), bytes.end());
    }

    std::vector<uint8_t> payload;
    for (size_t block = 0, from = 0; from < joined.size(); ++block) {
        const size_t to = std::min(packet_room(block + 1, block_bytes), joined.size());
        if (block > 0) {
            const auto start = std::lower_bound(starts.begin(), starts.end(), from);
            append_field(payload, start != starts.end() && *start < to ? *start - from : no_start);
        }
        payload.insert(payload.end(), joined.data() + from, joined.data() + to);
        from = to;
    }
    return payload;
}

std::vector<packet> split_packets(const std::vector<uint8_t>& payload,
                                  size_t block_bytes,
                                  const std::vector<bool>& is_good)
{
    std::vector<packet> packets;
    std::vector<uint8_t> run; // of good blocks, from the start of a packet
    const auto take_run = [&] {
        for (size_t at = 0; at + packet_field_bytes < run.size() && packets.size() < max_packets;) {
            const size_t length = read_field(&run[at]);
            at += packet_field_bytes;
            if (length == 0 || length > run.size() - at) {
                break;
            }
            packets.emplace_back(run.data() + at, run.data() + at + length);
            at += length;
        }
        run.clear();
    };
    for (size_t block = 0; block * block_bytes < payload.size(); ++block) {
        const size_t end = std::min((block + 1) * block_bytes, payload.size());
        size_t first = block * block_bytes + (block > 0 ? packet_field_bytes : 0);
        if (!is_good[block] || first >= end) {
            take_run();
            continue;
        }
        if (block > 0 && run.empty()) {
            first = std::min(first + read_field(&payload[block * block_bytes]), end);
        }
        run.insert(run.end(), payload.data() + first, payload.data() + end);
    }
    take_run();
    return packets;
}

} // namespace gr::voronoi::modem
