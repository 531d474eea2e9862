// SPDX-License-Identifier: GPL-3.0-or-later
// A symbol's coordinates as Gray-coded fields of bits, one a byte. Field i has widths[i] bits and
// stands for the bits of u_i from `shift` up.
#pragma once

#include "simd/kernel.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::voronoi {

extern kernel<void(
    const std::vector<int>& widths, int shift, const uint8_t* bits, size_t count, int32_t* u)>
    add_gray_fields;
extern kernel<void(
    const std::vector<int>& widths, int shift, const int32_t* u, size_t count, uint8_t* bits)>
    read_gray_fields;

} // namespace gr::voronoi
