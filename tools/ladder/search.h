// SPDX-License-Identifier: GPL-3.0-or-later
// Anneals a base graph towards the worst channel that it decodes within a budget of work.
#pragma once

#include "evolution.h"
#include "split_mix.h"

namespace design {

struct search_limits {
    double work;    // edge updates for each bit sent
    int max_degree; // of a group
    int trials;
};

// Channels that a code must decode alike, such as one with fading and one without.
using hardship = std::vector<channel>;

// `hardships` go from the mildest to the worst. `shape` gives the sizes, and its edges are ignored.
protograph search(const protograph& shape,
                  const decoder_model& model,
                  const std::vector<hardship>& hardships,
                  const search_limits& limits,
                  gr::voronoi::split_mix& random);

} // namespace design
