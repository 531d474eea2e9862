// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lattice/triangular_basis.h"
#include <gnuradio/voronoi/labeling.h>

#include <unordered_map>

namespace gr::voronoi {

constexpr int max_partition_planes = 6;

// 2^planes Z^n.
matrix cubic_lattice(size_t n, int planes);

// A lattice split into the labeled cosets of a sublattice.
class partition
{
public:
    static constexpr int max_bits = 12;

    // `number` counts the chain's steps from 1, for errors.
    partition(triangular_basis lattice, const partition_step& step, size_t number);

    const triangular_basis& lattice() const { return d_lattice; }
    const triangular_basis& sublattice() const { return d_sublattice; }
    const matrix& representatives() const { return d_representatives; }
    int bits() const { return d_bits; }

    // The same for exactly the vectors that differ by a point of the sublattice.
    uint64_t coset_key(const int32_t* v) const;

    // Of a point of the lattice.
    uint32_t label(const int32_t* point) const { return d_labels.at(coset_key(point)); }

private:
    matrix default_representatives() const;

    triangular_basis d_lattice;
    triangular_basis d_sublattice;
    int d_bits = 0;
    matrix d_representatives;
    std::unordered_map<uint64_t, uint32_t> d_labels;
};

} // namespace gr::voronoi
