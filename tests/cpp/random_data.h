// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "split_mix.h"

#include <cstddef>
#include <vector>

namespace gr::voronoi {

inline std::vector<uint8_t> random_below(uint32_t bound, size_t count, uint64_t seed = 1)
{
    split_mix random(seed);
    std::vector<uint8_t> values(count);
    for (uint8_t& value : values) {
        value = static_cast<uint8_t>(random.below(bound));
    }
    return values;
}

} // namespace gr::voronoi
