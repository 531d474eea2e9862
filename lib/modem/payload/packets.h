// SPDX-License-Identifier: GPL-3.0-or-later
// Several packets in one frame. Each has its length in front. Every block but the first begins with
// a pointer to the first packet that starts in it, so a lost block costs only its own packets.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::voronoi::modem {

using packet = std::vector<uint8_t>;

constexpr size_t packet_field_bytes = 3; // of a length, and of a pointer
constexpr size_t max_packets = 4096;     // in one frame
constexpr size_t min_packet_block_bytes = 16;

// How many bytes of packets and their lengths this many blocks hold, and the reverse.
size_t packet_room(size_t blocks, size_t block_bytes);
size_t blocks_for_packets(size_t bytes, size_t block_bytes);

std::vector<uint8_t> join_packets(const std::vector<packet>& packets, size_t block_bytes);

// The packets that lie wholly in good blocks. Any bytes are safe to give.
std::vector<packet> split_packets(const std::vector<uint8_t>& payload,
                                  size_t block_bytes,
                                  const std::vector<bool>& is_good);

} // namespace gr::voronoi::modem
