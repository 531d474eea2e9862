// SPDX-License-Identifier: GPL-3.0-or-later
// Complex matrices of at most 16 by 16, padded with zeros. Eigen takes ten times as long for them,
// since it cannot choose its instruction set at run time.
#pragma once

#include <array>
#include <complex>

namespace gr::voronoi::modem {

constexpr size_t square_side = 16;

struct short_column {
    std::complex<double> operator[](size_t row) const
    {
        return {parts[row], parts[square_side + row]};
    }

    void set(size_t row, std::complex<double> value)
    {
        parts[row] = value.real();
        parts[square_side + row] = value.imag();
    }

    std::array<double, 2 * square_side> parts; // the real ones first
};

using square_matrix = std::array<short_column, square_side>;

short_column
weighted_sum(const short_column* columns, const std::complex<double>* weights, size_t count);

// A B^H, where each has `count` columns.
square_matrix times_adjoint(const short_column* a, const short_column* b, size_t count);

// Of a positive definite matrix with `size` rows.
square_matrix inverse_of(const square_matrix& values, size_t size);

} // namespace gr::voronoi::modem
