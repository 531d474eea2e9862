// SPDX-License-Identifier: GPL-3.0-or-later
// A base graph before it has shifts.
#pragma once

#include <algorithm>
#include <vector>

namespace design {

// Information groups come first, and the punctured ones first among those. Each layer brings one
// parity group: the first layers by a shared accumulator, and the rest by an edge that is not
// listed.
struct protograph {
    int information = 0;
    int punctured = 0;
    int accumulated = 0;
    std::vector<std::vector<int>> layers;

    int rows() const { return static_cast<int>(layers.size()); }
    int groups() const { return information + rows(); }

    // A layer may list the groups below this.
    int reach(int layer) const { return layer < accumulated ? information : information + layer; }

    // The listed edges, then the layer's own parity group, then the accumulator's previous one.
    std::vector<int> all_edges(int layer) const
    {
        std::vector<int> edges = layers[layer];
        edges.push_back(information + layer);
        if (layer < accumulated) {
            edges.push_back(information + (layer + accumulated - 1) % accumulated);
        }
        return edges;
    }

    std::vector<int> degrees() const
    {
        std::vector<int> counts(groups(), 0);
        std::fill(counts.begin() + information, counts.end(), 1);
        std::fill_n(counts.begin() + information, accumulated, 2);
        for (const auto& layer : layers) {
            for (const int group : layer) {
                ++counts[group];
            }
        }
        return counts;
    }
};

} // namespace design
