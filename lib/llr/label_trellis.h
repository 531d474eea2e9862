// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/labeling.h>

namespace gr::voronoi {

// How a Gray-labelled top level's bits depend on the point, as paths through sections.
//
// A lattice's point is its label vector plus a point of the shaping lattice. Given that one's
// coordinate, the branch's `offset`, a coordinate's bits depend on it alone. So a symbol is a path
// through the shaping lattice's trellis. QAM has a single path. For a trellis constellation the
// paths are those of its syndrome former. Places are counted in steps of 2^planes.
struct label_trellis {
    static constexpr size_t max_branches = size_t{1} << 18;
    static constexpr int32_t absent = -1;

    struct branch {
        uint32_t from;
        uint32_t to;
        uint32_t offset; // an index
    };

    // One coordinate, or a sample's two.
    struct section {
        int axes = 1;
        int bits = 0;
        int32_t side = 0;                  // the period of its labels, or QAM's extent
        int32_t origin[2] = {};            // QAM's first place
        std::vector<int32_t> offsets{0};   // for two axes, where their tables start in `labels`
        std::vector<int32_t> labels = {};  // for two axes, by offset and both places
        std::vector<float> log_prior = {}; // by place, unless all are alike
        std::vector<branch> branches{{0, 0, 0}};
        size_t states = 1; // at its start
    };

    // It refuses a lattice that has too many branches.
    explicit label_trellis(const labeling& labels);

    std::vector<section> sections; // of one symbol
};

} // namespace gr::voronoi
