// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/matrix_product.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/dsp/matrix_product.cc"
#include <hwy/foreach_target.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// A real matrix of `rows` by `depth`, where the rows are a multiple of 64, times one column.
void multiply_column(const float* matrix, size_t rows, size_t depth, const float* in, float* out)
{
    constexpr size_t chains = 4;
    const hn::ScalableTag<float> d;
    const size_t lanes = hn::Lanes(d);
    for (size_t first = 0; first < rows; first += chains * lanes) {
        hn::Vec<decltype(d)> sums[2 * chains];
        std::fill_n(sums, 2 * chains, hn::Zero(d));
        for (size_t k = 0; k < depth; k += 2) {
#pragma GCC unroll 8
            for (size_t j = 0; j < 2 * chains; ++j) {
                const size_t own = k + j / chains;
                const auto weights = hn::LoadU(d, matrix + own * rows + first + j % chains * lanes);
                sums[j] = hn::MulAdd(weights, hn::Set(d, in[own]), sums[j]);
            }
        }
        for (size_t j = 0; j < chains; ++j) {
            hn::StoreU(sums[j] + sums[chains + j], d, out + first + j * lanes);
        }
    }
}

} // namespace gr::voronoi::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi::modem {

HWY_EXPORT(multiply_column);

small_matrix::small_matrix(const sample* values, size_t rows, size_t columns)
    : d_padded_rows((rows + 31) / 32 * 32), d_columns(columns),
      d_values(2 * d_padded_rows * columns)
{
    for (size_t column = 0; column < columns; ++column, values += rows) {
        sample* own = &d_values[2 * column * d_padded_rows];
        std::copy_n(values, rows, own);
        std::transform(values, values + rows, own + d_padded_rows,
                       [](sample value) { return sample(-value.imag(), value.real()); });
    }
}

void small_matrix::times(strided<const sample> in,
                         size_t count,
                         size_t rows,
                         strided<sample> out) const
{
    std::vector<sample> column(d_padded_rows);
    for (size_t i = 0; i < count; ++i) {
        HWY_DYNAMIC_DISPATCH(multiply_column)
        (parts_of(d_values.data()), 2 * d_padded_rows, 2 * d_columns,
         parts_of(in.data + i * in.stride), parts_of(column.data()));
        std::copy_n(column.begin(), rows, out.data + i * out.stride);
    }
}

} // namespace gr::voronoi::modem
#endif
