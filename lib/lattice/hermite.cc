// SPDX-License-Identifier: GPL-3.0-or-later
// The lower-triangular Gs, whose diagonal h gives the paper's box (12).
#include <gnuradio/voronoi/constellation.h>

#include "lattice/triangular_basis.h"
#include "text.h"

#include <gmpxx.h>

#include <utility>

namespace gr::voronoi {
namespace {

// Intermediate entries outgrow any machine integer.
using integer = mpz_class;
using row = std::vector<integer>;

constexpr size_t max_rows = 256;

// Leaves 0 <= target[column] < |pivot[column]|.
void reduce(row& target, const row& pivot, size_t column)
{
    integer quotient = target[column] / pivot[column];
    if (quotient * pivot[column] > target[column]) {
        quotient -= sgn(pivot[column]);
    }
    for (size_t j = 0; j <= column; ++j) {
        target[j] -= quotient * pivot[j];
    }
}

// basis[i] is empty, or ends in column i with a positive entry.
void insert(std::vector<row>& basis, row added)
{
    for (size_t column = basis.size(); column-- > 0;) {
        row& pivot = basis[column];
        if (pivot.empty() && added[column] != 0) {
            pivot = std::exchange(added, row(basis.size()));
        }
        while (added[column] != 0) {
            reduce(pivot, added, column);
            std::swap(pivot, added);
        }
        if (!pivot.empty() && pivot[column] < 0) {
            for (integer& entry : pivot) {
                entry = -entry;
            }
        }
    }
    for (size_t i = 0; i < basis.size(); ++i) {
        for (size_t column = i; column-- > 0;) {
            if (!basis[i].empty() && !basis[column].empty()) {
                reduce(basis[i], basis[column], column);
            }
        }
    }
}

} // namespace

matrix hermite_normal_form(const matrix& rows)
{
    const size_t n = rows.empty() ? 0 : rows[0].size();
    if (n < 1 || n > max_dimension || rows.size() > max_rows) {
        refuse("a lattice has 1 to ", max_dimension, " dimensions and at most ", max_rows,
               " generators; this matrix is ", rows.size(), " by ", n);
    }
    std::vector<row> basis(n);
    for (const auto& entries : rows) {
        if (entries.size() != n) {
            refuse("the rows of the generator matrix differ in length");
        }
        insert(basis, row(entries.begin(), entries.end()));
    }
    integer determinant = 1;
    for (size_t i = 0; i < n; ++i) {
        if (basis[i].empty()) {
            refuse("the generator matrix is singular");
        }
        determinant *= basis[i][i];
    }
    if (mpz_popcount(determinant.get_mpz_t()) != 1) {
        refuse("the determinant must be a power of two, not ", determinant.get_str());
    }
    matrix result(n);
    for (size_t i = 0; i < n; ++i) {
        if (basis[i][i] > max_period) {
            refuse("the lattice is too coarse: its diagonal may not exceed ", max_period);
        }
        for (const integer& entry : basis[i]) {
            result[i].push_back(entry.get_si());
        }
    }
    return result;
}

} // namespace gr::voronoi
