// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/transpose.cc"
#include <hwy/foreach_target.h>

#include "simd/ops-inl.h"
#include "simd/transpose.h"

#include <algorithm>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

#if HWY_TARGET != HWY_SCALAR
// A square with rows of 16 bytes: log2(side) perfect shuffles of its two halves transpose it.
template <class T>
HWY_INLINE void transpose_square(const T* from, size_t from_stride, T* to, size_t to_stride)
{
    constexpr size_t side = 16 / sizeof(T);
    const hn::FixedTag<T, side> d;
    hn::Vec<decltype(d)> rows[side];
    hn::Vec<decltype(d)> mixed[side];
#pragma GCC unroll 16
    for (size_t i = 0; i < side; ++i) {
        rows[i] = hn::LoadU(d, from + i * from_stride);
    }
#pragma GCC unroll 4
    for (size_t done = 1; done < side; done *= 2) {
#pragma GCC unroll 8
        for (size_t i = 0; i < side / 2; ++i) {
            mixed[2 * i] = hn::InterleaveLower(d, rows[i], rows[i + side / 2]);
            mixed[2 * i + 1] = hn::InterleaveUpper(d, rows[i], rows[i + side / 2]);
        }
#pragma GCC unroll 16
        for (size_t i = 0; i < side; ++i) {
            rows[i] = mixed[i];
        }
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < side; ++i) {
        hn::StoreU(rows[i], d, to + i * to_stride);
    }
}
#endif

template <class T>
void transpose_as(strided<const void> source, size_t rows, size_t columns, strided<void> target)
{
    const T* from = static_cast<const T*>(source.data);
    T* to = static_cast<T*>(target.data);
#if HWY_TARGET != HWY_SCALAR
    constexpr size_t side = 16 / sizeof(T);
    if (rows >= side && columns >= side) {
        // The last square of a row or column overlaps the one before it.
        for (size_t i = 0; i < rows; i += side) {
            const size_t row = std::min(i, rows - side);
            for (size_t j = 0; j < columns; j += side) {
                const size_t column = std::min(j, columns - side);
                transpose_square(from + row * source.stride + column, source.stride,
                                 to + column * target.stride + row, target.stride);
            }
        }
        return;
    }
#endif
    for (size_t row = 0; row < rows; ++row) {
#pragma GCC unroll 8
        for (size_t column = 0; column < columns; ++column) {
            std::memcpy(to + column * target.stride + row, from + row * source.stride + column,
                        sizeof(T));
        }
    }
}

} // namespace

void transpose_elements(
    size_t element_bytes, strided<const void> from, size_t rows, size_t columns, strided<void> to)
{
    switch (element_bytes) {
    case 1:
        return transpose_as<uint8_t>(from, rows, columns, to);
    case 2:
        return transpose_as<uint16_t>(from, rows, columns, to);
    case 4:
        return transpose_as<uint32_t>(from, rows, columns, to);
    default:
        return transpose_as<uint64_t>(from, rows, columns, to);
    }
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(transpose_elements);
#endif
