// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/frame_format.h"

#include "modem/payload/scrambler.h"

namespace gr::voronoi::modem {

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

std::vector<known_symbol> known_symbols(frame_layout layout)
{
    std::vector<known_symbol> known;
    for (const float sign : preamble()) {
        known.push_back({known.size(), sign});
    }

    xorshift pilots(0x50494C54);
    const size_t last = layout.length() - 1;
    for (size_t position = known.back().position; position < last;) {
        position += position + 1 < head_symbols ? header_pilot_period : layout.pilot_period;
        known.push_back({std::min(position, last), qpsk(pilots.next() >> 6U)});
    }
    return known;
}

} // namespace gr::voronoi::modem
