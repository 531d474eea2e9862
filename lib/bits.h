// SPDX-License-Identifier: GPL-3.0-or-later
// Bit arithmetic, and conversion between packed bytes and one bit a byte.
#pragma once

#include <hwy/base.h>

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace gr::voronoi {

inline int count_ones(uint64_t value) { return static_cast<int>(hwy::PopCount(value)); }

// These two need a value above zero.
inline int trailing_zeros(uint64_t value)
{
    return static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero64(value));
}

inline int floor_log2(uint64_t value)
{
    return 63 - static_cast<int>(hwy::Num0BitsAboveMS1Bit_Nonzero64(value));
}

constexpr bool is_power_of_two(int64_t value) { return value > 0 && (value & (value - 1)) == 0; }
constexpr uint32_t to_gray(uint32_t value) { return value ^ (value >> 1); }

constexpr uint32_t from_gray(uint32_t code)
{
    for (int shift = 1; shift < 32; shift *= 2) {
        code ^= code >> shift;
    }
    return code;
}

constexpr uint64_t lowest_bits = 0x0101010101010101;
constexpr uint64_t bit_mirror = 0x8040201008040201;

// Eight bits, most significant first. One multiplication of a little-endian word moves them.
inline uint8_t pack_byte(const uint8_t* bits)
{
    uint64_t word = 0;
    std::memcpy(&word, bits, sizeof word);
    return static_cast<uint8_t>(((word & lowest_bits) * bit_mirror) >> 56);
}

inline void unpack_byte(uint8_t byte, uint8_t* bits)
{
    const uint64_t word = ((byte * bit_mirror) >> 7) & lowest_bits;
    std::memcpy(bits, &word, sizeof word);
}

inline uint32_t read_bits(const uint8_t* bits, int width)
{
    uint32_t value = 0;
    for (int i = 0; i < width; ++i) {
        value = (value << 1) | (bits[i] & 1U);
    }
    return value;
}

inline void write_bits(uint32_t value, int width, uint8_t* bits)
{
    for (int i = 0; i < width; ++i) {
        bits[i] = (value >> (width - 1 - i)) & 1U;
    }
}

// Between one bit a byte and `count` bits from bit position `first` of `bytes`, filled in order.
void pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes, size_t first = 0);
void unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits, size_t first = 0);

} // namespace gr::voronoi
