// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernel.h"

#include <cstddef>

namespace gr::voronoi {

// A matrix in memory, with `stride` elements from one row to the next.
template <class T>
struct strided {
    T* data;
    size_t stride;
};

extern kernel<void(
    size_t element_bytes, strided<const void> from, size_t rows, size_t columns, strided<void> to)>
    transpose_elements;

// Writes the `rows` by `columns` matrix `from` as a `columns` by `rows` one. They must not overlap.
template <class T>
void transpose(
    const T* from, size_t from_stride, size_t rows, size_t columns, T* to, size_t to_stride)
{
    static_assert(sizeof(T) == 1 || sizeof(T) == 2 || sizeof(T) == 4 || sizeof(T) == 8);
    transpose_elements(sizeof(T), {from, from_stride}, rows, columns, {to, to_stride});
}

} // namespace gr::voronoi
