// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "protograph.h"
#include "split_mix.h"

namespace design {

// The shifts of each layer's listed edges. Each in turn gets the one that closes no 4-cycle and the
// fewest longer ones, where a cycle weighs the more the fewer other edges its bits have.
std::vector<std::vector<int>>
choose_shifts(const protograph& graph, int lift, gr::voronoi::split_mix& random);

} // namespace design
