// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/square_matrix.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/dsp/square_matrix.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Adds each column, times the weight of its index.
template <class Weight>
HWY_INLINE void
add_columns(const short_column* columns, size_t count, Weight weight_of, short_column& sum)
{
    const hn::CappedTag<double, square_side / 2> d;
    const size_t lanes = hn::Lanes(d);
    for (size_t row = 0; row < square_side; row += 2 * lanes) {
        const size_t at[] = {row, row + lanes, square_side + row, square_side + row + lanes};
        hn::Vec<decltype(d)> by_real[4];
        hn::Vec<decltype(d)> by_imag[4];
        for (size_t j = 0; j < 4; ++j) {
            by_real[j] = by_imag[j] = hn::Zero(d);
        }
        for (size_t k = 0; k < count; ++k) {
            const std::complex<double> weight = weight_of(k);
#pragma GCC unroll 4
            for (size_t j = 0; j < 4; ++j) {
                const auto parts = hn::LoadU(d, &columns[k].parts[at[j]]);
                by_real[j] = hn::MulAdd(parts, hn::Set(d, weight.real()), by_real[j]);
                by_imag[j] = hn::MulAdd(parts, hn::Set(d, weight.imag()), by_imag[j]);
            }
        }
#pragma GCC unroll 4
        for (size_t j = 0; j < 4; ++j) {
            const auto own = j < 2 ? by_real[j] - by_imag[j ^ 2] : by_real[j] + by_imag[j ^ 2];
            hn::StoreU(hn::LoadU(d, &sum.parts[at[j]]) + own, d, &sum.parts[at[j]]);
        }
    }
}

short_column
sum_columns(const short_column* columns, const std::complex<double>* weights, size_t count)
{
    short_column sum{};
    add_columns(
        columns, count, [=](size_t k) { return weights[k]; }, sum);
    return sum;
}

square_matrix multiply_square(const short_column* a, const short_column* b, size_t count)
{
    square_matrix product{};
    HWY_ALIGN square_matrix block; // which stays in the first cache, with no vector split
    for (size_t first = 0; first < count; first += square_side, b += square_side) {
        const size_t size = std::min(square_side, count - first);
        std::copy_n(a + first, size, block.begin());
        for (size_t j = 0; j < square_side; ++j) {
            add_columns(
                block.data(), size, [=](size_t k) { return std::conj(b[k][j]); }, product[j]);
        }
    }
    return product;
}

// Gauss and Jordan's elimination in place, which such a matrix allows without a choice of pivots.
square_matrix invert_square(const square_matrix& given, size_t size)
{
    HWY_ALIGN square_matrix values = given;
    for (size_t pivot = 0; pivot < size; ++pivot) {
        const double scale = 1 / values[pivot][pivot].real();
        short_column own = values[pivot];
        own.set(pivot, -1);
        values[pivot] = {};
        values[pivot].set(pivot, 1);
        short_column weights;
        for (size_t j = 0; j < size; ++j) {
            weights.set(j, -scale * values[j][pivot]);
            values[j].set(pivot, 0);
        }
        for (size_t j = 0; j < size; ++j) {
            add_columns(
                &own, 1, [&](size_t) { return weights[j]; }, values[j]);
        }
    }
    return values;
}

} // namespace gr::voronoi::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi::modem {

HWY_EXPORT(sum_columns);
HWY_EXPORT(multiply_square);
HWY_EXPORT(invert_square);

short_column
weighted_sum(const short_column* columns, const std::complex<double>* weights, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(sum_columns)(columns, weights, count);
}

square_matrix times_adjoint(const short_column* a, const short_column* b, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(multiply_square)(a, b, count);
}

square_matrix inverse_of(const square_matrix& values, size_t size)
{
    return HWY_DYNAMIC_DISPATCH(invert_square)(values, size);
}

} // namespace gr::voronoi::modem
#endif
