// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/constellation.h>

namespace gr::voronoi {

constexpr size_t max_dimension = 24;
// A lattice must repeat within this distance along every axis.
constexpr int32_t max_period = 1 << 20;

// A lattice in Hermite normal form, laid out for reducing integer vectors into its box.
class triangular_basis
{
public:
    struct entry {
        int column;
        uint32_t value;
    };

    struct row {
        int bits; // log2 of the diagonal
        std::vector<entry> below_diagonal;

        int32_t mask() const { return (1 << bits) - 1; }
    };

    explicit triangular_basis(const matrix& generators);

    const matrix& generator() const { return d_generator; }
    const std::vector<row>& rows() const { return d_rows; }
    size_t dimension() const { return d_rows.size(); }
    std::vector<int32_t> box() const;

    // Subtracts `carry` times row i from the coordinates before i. Wrapping at 2^32 is harmless,
    // since the lattice repeats sooner.
    void carry_down(size_t i, int32_t carry, int32_t* v) const
    {
        for (const auto& [column, value] : d_rows[i].below_diagonal) {
            v[column] = static_cast<int32_t>(v[column] - carry * value);
        }
    }

    // The vector in the box that differs from each of `count` vectors by a lattice point.
    void reduce(const int32_t* z, size_t count, int32_t* u) const;
    std::vector<int32_t> reduced(std::vector<int32_t> v) const;
    bool contains(const std::vector<int64_t>& point) const;

private:
    matrix d_generator;
    std::vector<row> d_rows;
};

} // namespace gr::voronoi
