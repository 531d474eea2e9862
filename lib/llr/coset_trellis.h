// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "labeling/partition.h"

namespace gr::voronoi {

// The points of a partition's lattice modulo 2^planes, as paths that take one coordinate a section,
// from the last to the first. A path's final state is the label of its coset.
struct coset_trellis {
    static constexpr size_t max_branches = size_t{1} << 18;

    struct branch {
        uint32_t from;
        uint32_t to;
        uint32_t residue;
    };

    struct section {
        std::vector<branch> branches;
        size_t states; // at its end
    };

    coset_trellis(const partition& split, int planes);

    std::vector<section> sections; // by coordinate
    size_t most_states = 1;
};

} // namespace gr::voronoi
