// SPDX-License-Identifier: GPL-3.0-or-later
// One step of a chain: the paper's look-up table C_i, and lines 3 and 4 of its Algorithm 2.
#include "labeling/partition.h"

#include "text.h"

#include <algorithm>

namespace gr::voronoi {

matrix cubic_lattice(size_t n, int planes)
{
    matrix rows(n, std::vector<int64_t>(n));
    for (size_t i = 0; i < n; ++i) {
        rows[i][i] = int64_t{1} << planes;
    }
    return rows;
}

partition::partition(triangular_basis lattice, const partition_step& step, size_t number)
    : d_lattice(std::move(lattice)), d_sublattice(step.sublattice)
{
    const size_t n = d_lattice.dimension();
    if (d_sublattice.dimension() != n) {
        refuse("lattice ", number, " of the chain has ", d_sublattice.dimension(),
               " dimensions, not ", n);
    }
    int key_bits = 0;
    for (size_t i = 0; i < n; ++i) {
        if (!d_lattice.contains(d_sublattice.generator()[i])) {
            refuse("the chain is not nested: lattice ", number, " has the point (",
                   join(d_sublattice.generator()[i]), "), which the one before it lacks");
        }
        key_bits += d_sublattice.rows()[i].bits;
        d_bits += d_sublattice.rows()[i].bits - d_lattice.rows()[i].bits;
    }
    if (d_bits < 1 || d_bits > max_bits || key_bits > 64) {
        refuse("step ", number, " of the chain has ", d_bits, " bits; a coset table takes 1 to ",
               max_bits, ", and a whole chain 64");
    }
    d_representatives =
        step.representatives.empty() ? default_representatives() : step.representatives;
    if (d_representatives.size() != size_t{1} << d_bits) {
        refuse("step ", number, " of the chain needs ", 1 << d_bits, " coset representatives, not ",
               d_representatives.size());
    }
    for (const auto& point : d_representatives) {
        const auto is_small = [](int64_t entry) {
            return -max_period <= entry && entry <= max_period;
        };
        if (point.size() != n || !std::all_of(point.begin(), point.end(), is_small) ||
            !d_lattice.contains(point)) {
            refuse("in step ", number, ", (", join(point),
                   ") is not a point of the lattice being split");
        }
        const std::vector<int32_t> narrow(point.begin(), point.end());
        if (!d_labels.emplace(coset_key(narrow.data()), d_labels.size()).second) {
            refuse("in step ", number, ", (", join(point),
                   ") lies in the coset of an earlier representative");
        }
    }
}

// Each label bit adds a basis row, or a power of two times it, so that labels are nearly linear.
matrix partition::default_representatives() const
{
    const size_t n = d_lattice.dimension();
    matrix points{std::vector<int64_t>(n)};
    for (size_t i = n; i-- > 0;) {
        for (int bit = 0; bit < d_sublattice.rows()[i].bits - d_lattice.rows()[i].bits; ++bit) {
            for (auto point : matrix(points)) {
                for (size_t j = 0; j < n; ++j) {
                    point[j] += d_lattice.generator()[i][j] << bit;
                }
                points.push_back(std::move(point));
            }
        }
    }
    return points;
}

uint64_t partition::coset_key(const int32_t* v) const
{
    int32_t rest[max_dimension];
    std::copy_n(v, d_sublattice.dimension(), rest);
    uint64_t key = 0;
    for (size_t i = d_sublattice.dimension(); i-- > 0;) {
        const auto& row = d_sublattice.rows()[i];
        d_sublattice.carry_down(i, rest[i] >> row.bits, rest);
        key = key << row.bits | static_cast<uint64_t>(rest[i] & row.mask());
    }
    return key;
}

} // namespace gr::voronoi
