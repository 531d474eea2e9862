// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/code.h>

namespace gr::voronoi {

/*!
 * A quasi-cyclic LDPC code as data: groups of `lift` bits, and layers of `lift` checks.
 *
 * The encoder is fastest if the information groups come first and each layer then brings one parity
 * group: by the accumulator, or as its only edge to a group that no earlier layer has.
 */
struct base_graph {
    //! Check j of the layer meets bit (j + shift) mod lift of the group.
    struct edge {
        int group;
        int shift;
    };

    int lift = 0;
    int groups = 0;
    std::vector<std::vector<edge>> layers;

    //! Groups that are encoded but not sent.
    std::vector<int> punctured;

    /*!
     * The first layers can share an accumulator, as in DVB-S2. Its edges are not listed. Check j of
     * layer r is its step j * accumulated_layers + r, and meets the bits of that step and of the
     * one before. The bit of that step is bit j of parity group r.
     */
    int accumulated_layers = 0;

    //! The accumulator's bits stand in the word step by step, and not group by group.
    bool parity_in_step_order = false;

    int information_groups() const { return groups - static_cast<int>(layers.size()); }
    size_t length() const { return static_cast<size_t>(groups) * lift; } //!< before puncturing
};

//! Layer by layer, over the word before puncturing.
VORONOI_API parity_checks expand(const base_graph& graph);

//! Any base graph of up to 2^20 bits, with the fast decoder.
VORONOI_API component_code::sptr quasi_cyclic_code(const base_graph& graph,
                                                   int iterations = 50,
                                                   arithmetic numbers = arithmetic::fixed_point);

} // namespace gr::voronoi
