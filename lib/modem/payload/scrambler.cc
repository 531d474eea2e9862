// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/scrambler.h"

#include <algorithm>
#include <functional>

namespace gr::voronoi::modem {

std::vector<uint8_t> scrambler(uint32_t frame_number, size_t count)
{
    std::vector<uint8_t> mask(count);
    std::generate(mask.begin(), mask.end(),
                  [sequence = xorshift(((frame_number + 1) * 0x9E3779B1U) | 1U)]() mutable {
                      return sequence.next();
                  });
    return mask;
}

void scramble(const uint8_t* mask, uint8_t* bytes, size_t count)
{
    std::transform(bytes, bytes + count, mask, bytes, std::bit_xor<>());
}

} // namespace gr::voronoi::modem
