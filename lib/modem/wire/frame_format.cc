// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/wire/frame_format.h"

#include <algorithm>

namespace gr::voronoi::modem {

sample qpsk(unsigned bits)
{
    constexpr float level = 0.70710678F;
    return {(bits & 2U) != 0 ? -level : level, (bits & 1U) != 0 ? -level : level};
}

const std::vector<float>& preamble()
{
    static const std::vector<float> signs = [] {
        std::vector<float> result{1.0F};
        unsigned state = 0x7F;
        while (result.size() < preamble_symbols) {
            const unsigned bit = ((state >> 6) ^ (state >> 5)) & 1U;
            state = ((state << 1) | bit) & 0x7FU;
            result.push_back(bit != 0 ? -result.back() : result.back());
        }
        return result;
    }();
    return signs;
}

std::vector<known_symbol> known_symbols(size_t payload_symbols)
{
    std::vector<known_symbol> known;
    for (const float sign : preamble()) {
        known.push_back({known.size(), sign});
    }

    xorshift pilots(0x50494C54);
    const size_t last = frame_symbols(payload_symbols) - 1;
    while (known.back().position < last) {
        known.push_back(
            {std::min(known.back().position + pilot_period, last), qpsk(pilots.next() >> 6U)});
    }
    return known;
}

void scramble(uint32_t frame_number, uint8_t* bytes, size_t count)
{
    xorshift sequence(((frame_number + 1) * 0x9E3779B1U) | 1U);
    for (size_t i = 0; i < count; ++i) {
        bytes[i] ^= sequence.next();
    }
}

} // namespace gr::voronoi::modem
