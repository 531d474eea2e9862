// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::voronoi::modem {

// The pseudo-random bytes behind the pilots, the header's whitening and the scrambler.
class xorshift
{
public:
    explicit xorshift(uint32_t seed) : d_state(seed) {}

    uint8_t next()
    {
        d_state ^= d_state << 13;
        d_state ^= d_state >> 17;
        d_state ^= d_state << 5;
        return static_cast<uint8_t>(d_state >> 24);
    }

private:
    uint32_t d_state;
};

// What a frame's first `count` bytes are xored with.
std::vector<uint8_t> scrambler(uint32_t frame_number, size_t count);
void scramble(const uint8_t* mask, uint8_t* bytes, size_t count);

} // namespace gr::voronoi::modem
