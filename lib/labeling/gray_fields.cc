// SPDX-License-Identifier: GPL-3.0-or-later
// The paper's f_BRGC and its inverse, as in (13), (24) and (28).
//
// Fields of up to eight bits move as one word, left-aligned in a byte: the Gray code commutes with
// padding on the right, once the padding is cut off again. Only that move is done field by field.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "labeling/gray_fields.cc"
#include <hwy/foreach_target.h>

#include "bits.h"
#include "labeling/gray_fields.h"
#include "lattice/triangular_basis.h"
#include "simd/ops-inl.h"

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

// The fields of a run of symbols. The loops over it are left to the compiler to vectorize.
struct field_run {
    static constexpr size_t symbols = 32;
    static constexpr size_t capacity = symbols * max_dimension;

    explicit field_run(const std::vector<int>& widths) : size(symbols * widths.size())
    {
        for (size_t i = 0; i < size; ++i) {
            start[i] = bits;
            padding[i] = 8 - widths[i % widths.size()];
            bits += widths[i % widths.size()];
        }
    }

    // Runs that are followed by enough symbols for the last word to overrun into.
    size_t whole_runs(size_t count) const
    {
        const bool fits = *std::min_element(padding, padding + size) >= 0;
        return fits && count > 8 ? (count - 8) / symbols : 0;
    }

    size_t size;
    uint32_t bits = 0;
    uint32_t start[capacity];
    int32_t padding[capacity];
};

constexpr auto spread_bytes = [] {
    std::array<uint64_t, 256> table{};
    for (uint32_t value = 0; value < 256; ++value) {
        table[value] = ((value * bit_mirror) >> 7) & lowest_bits;
    }
    return table;
}();

void add_gray_fields(const std::vector<int>& widths,
                     int shift,
                     const uint8_t* HWY_RESTRICT bits,
                     size_t count,
                     int32_t* HWY_RESTRICT u)
{
    if (std::all_of(widths.begin(), widths.end(), [](int width) { return width == 1; })) {
        const size_t values = count * widths.size();
        for (size_t i = 0; i < values; ++i) {
            u[i] += (bits[i] & 1) << shift;
        }
        return;
    }
    const field_run run(widths);
    const size_t runs = run.whole_runs(count);
    for (size_t done = 0; done < runs; ++done, bits += run.bits, u += run.size) {
        uint8_t codes[field_run::capacity];
#pragma GCC unroll 4
        for (size_t i = 0; i < run.size; ++i) {
            codes[i] = pack_byte(bits + run.start[i]);
        }
        for (size_t i = 0; i < run.size; ++i) {
            int32_t value = codes[i];
            value ^= value >> 1;
            value ^= value >> 2;
            value ^= value >> 4;
            u[i] += value >> run.padding[i] << shift;
        }
    }
    for (size_t symbol = runs * field_run::symbols; symbol < count; ++symbol) {
        for (const int width : widths) {
            *u++ += static_cast<int32_t>(from_gray(read_bits(bits, width)) << shift);
            bits += width;
        }
    }
}

void read_gray_fields(const std::vector<int>& widths,
                      int shift,
                      const int32_t* HWY_RESTRICT u,
                      size_t count,
                      uint8_t* HWY_RESTRICT bits)
{
    const field_run run(widths);
    const size_t runs = run.whole_runs(count);
    for (size_t done = 0; done < runs; ++done, bits += run.bits, u += run.size) {
        uint32_t codes[field_run::capacity];
        for (size_t i = 0; i < run.size; ++i) {
            codes[i] = to_gray((u[i] >> shift << run.padding[i]) & 255);
        }
#pragma GCC unroll 4
        for (size_t i = 0; i < run.size; ++i) {
            std::memcpy(bits + run.start[i], &spread_bytes[codes[i]], 8);
        }
    }
    for (size_t symbol = runs * field_run::symbols; symbol < count; ++symbol) {
        for (const int width : widths) {
            write_bits(to_gray(*u++ >> shift & ((1 << width) - 1)), width, bits);
            bits += width;
        }
    }
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(add_gray_fields);
VORONOI_KERNEL(read_gray_fields);
#endif
