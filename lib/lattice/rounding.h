// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernel.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace gr::voronoi {

// Received coordinates are clamped to this, so that rounding and integer sums are safe.
constexpr float max_grid_coordinate = 0x1p21F;

// For |x| below 2^22, or 2^51 in double precision. Unlike std::rint, compilers vectorize it
// anywhere.
template <class T>
T round_whole(T x)
{
    constexpr T shifter = sizeof(T) == 4 ? 0x1.8p23 : 0x1.8p52;
    return (x + shifter) - shifter;
}

inline int32_t round_to_int(float x) { return static_cast<int32_t>(round_whole(x)); }

// For functions that may work in place.
inline void copy_unless_same(const int32_t* from, size_t count, int32_t* to)
{
    if (from != to) {
        std::copy_n(from, count, to);
    }
}

// Rounds each value to the nearest integer that has the low bits of its `coset`. `low` and `high`
// may give each a range of whole blocks of 2^planes, or be null.
extern kernel<void(const float* y,
                   const int32_t* coset,
                   size_t count,
                   int planes,
                   const int32_t* low,
                   const int32_t* high,
                   int32_t* z)>
    round_to_cosets;

} // namespace gr::voronoi
