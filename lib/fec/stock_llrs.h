// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "text.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi {

inline float checked_llr_limit(float limit)
{
    if (!(limit >= 1 && limit <= 1000)) {
        refuse("the limit of the LLRs must be from 1 to 1000, not ", limit);
    }
    return limit;
}

// gr-fec's LDPC decoder works on probabilities, and breaks down on large LLRs and on zeros.
inline float tamed_llr(float llr, float limit)
{
    constexpr float least = 1e-3F;
    return std::abs(llr) > least ? std::clamp(llr, -limit, limit) : std::copysign(least, llr);
}

} // namespace gr::voronoi
