// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes a base graph a layer at a time. Its loops are left to the compiler to vectorize.
#include "fec/quasi_cyclic_code.h"

namespace gr::voronoi {
namespace {

using edge = base_graph::edge;

void add_run(const uint8_t* __restrict from, size_t count, uint8_t* __restrict to)
{
    for (size_t i = 0; i < count; ++i) {
        to[i] ^= from[i];
    }
}

class layer_encoder
{
public:
    // Each layer's edges are shifted so that its own parity group has the shift 0, which is left
    // out.
    explicit layer_encoder(base_graph graph) : d_graph(std::move(graph)), d_lift(d_graph.lift)
    {
        for (size_t r = d_graph.accumulated_layers; r < d_graph.layers.size(); ++r) {
            auto& edges = d_graph.layers[r];
            const auto own = std::max_element(edges.begin(), edges.end(),
                                              [](edge a, edge b) { return a.group < b.group; });
            const int turn = d_graph.lift - own->shift;
            edges.erase(own);
            for (edge& other : edges) {
                other.shift = (other.shift + turn) % d_graph.lift;
            }
        }
    }

    void operator()(const uint8_t* information, uint8_t* word) const
    {
        uint8_t* parity =
            std::transform(information, information + d_graph.information_groups() * d_lift, word,
                           [](uint8_t bit) { return bit & 1; });
        const size_t accumulated = d_graph.accumulated_layers;
        for (size_t r = 0; r < d_graph.layers.size(); ++r) {
            uint8_t* own = parity + r * d_lift;
            if (r > 0 && r < accumulated) {
                std::copy_n(own - d_lift, d_lift, own);
            } else {
                std::fill_n(own, d_lift, 0);
            }
            for (const auto& [group, shift] : d_graph.layers[r]) {
                add_run(word + group * d_lift + shift, d_lift - shift, own);
                add_run(word + group * d_lift, shift, own + d_lift - shift);
            }
            if (r + 1 == accumulated) {
                carry_across_lanes(parity);
            }
        }
        if (d_graph.parity_in_step_order) {
            const std::vector<uint8_t> groups(parity, parity + accumulated * d_lift);
            for (size_t step = 0; step < groups.size(); ++step) {
                parity[step] = groups[step % accumulated * d_lift + step / accumulated];
            }
        }
    }

private:
    // So far each lane has accumulated its own checks alone.
    void carry_across_lanes(uint8_t* parity) const
    {
        const uint8_t* totals = parity + (d_graph.accumulated_layers - 1) * d_lift;
        std::vector<uint8_t> carry(d_lift);
        for (size_t j = 1; j < d_lift; ++j) {
            carry[j] = carry[j - 1] ^ totals[j - 1];
        }
        for (int r = 0; r < d_graph.accumulated_layers; ++r) {
            add_run(carry.data(), d_lift, parity + r * d_lift);
        }
    }

    base_graph d_graph;
    size_t d_lift;
};

} // namespace

encode_function make_layer_encoder(const base_graph& graph)
{
    for (int r = graph.accumulated_layers; r < static_cast<int>(graph.layers.size()); ++r) {
        const int own = graph.information_groups() + r;
        const auto from = [&](int least) {
            return std::count_if(graph.layers[r].begin(), graph.layers[r].end(),
                                 [=](edge other) { return other.group >= least; });
        };
        if (from(own) != 1 || from(own + 1) != 0) {
            return {};
        }
    }
    return layer_encoder(graph);
}

} // namespace gr::voronoi
