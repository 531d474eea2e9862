// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample.h"
#include "simd/transpose.h"

namespace gr::voronoi::modem {

// A small complex matrix that multiplies many columns. Eigen's product is four times slower, since
// it cannot choose its instruction set at run time.
class small_matrix
{
public:
    small_matrix() = default;

    // `values` go column by column.
    small_matrix(const sample* values, size_t rows, size_t columns);

    // Writes the first `rows` of the product with each of `count` columns. Strides count samples.
    void times(strided<const sample> in, size_t count, size_t rows, strided<sample> out) const;

private:
    size_t d_padded_rows = 0;
    size_t d_columns = 0;
    std::vector<sample> d_values; // each column, and then j times it
};

} // namespace gr::voronoi::modem
