// SPDX-License-Identifier: GPL-3.0-or-later
#include "lifting.h"

#include <cmath>

namespace design {
namespace {

constexpr int unplaced = -1;
// Past this lift the search is slow, and short cycles are so rare that a shallow one serves.
constexpr int large_lift = 384;

struct edge {
    int layer;
    int group;
    int shift;
    bool is_listed;
};

class lifter
{
public:
    lifter(const protograph& graph, int lift)
        : d_graph(graph), d_lift(lift), d_degrees(graph.degrees())
    {
        for (int layer = 0; layer < graph.rows(); ++layer) {
            const auto groups = graph.all_edges(layer);
            const size_t listed = graph.layers[layer].size();
            for (size_t i = 0; i < groups.size(); ++i) {
                const int fixed = layer == 0 && i == listed + 1 ? lift - 1 : 0;
                d_edges.push_back({layer, groups[i], i < listed ? unplaced : fixed, i < listed});
            }
        }
    }

    void place_all(gr::voronoi::split_mix& random)
    {
        std::vector<edge*> order;
        for (edge& current : d_edges) {
            if (current.is_listed) {
                order.push_back(&current);
            }
        }
        // Bits with few edges are the weakest, so they choose first.
        std::stable_sort(order.begin(), order.end(), [&](const edge* a, const edge* b) {
            return std::pair(d_degrees[a->group], a->group) <
                   std::pair(d_degrees[b->group], b->group);
        });
        for (int pass = 0; pass < (d_lift > large_lift ? 1 : 2); ++pass) {
            for (edge* current : order) {
                current->shift = unplaced;
                auto costs = cycles_closed(*current);
                for (float& cost : costs) {
                    cost += 1e-12F * static_cast<float>(random.fraction());
                }
                const auto check = std::min_element(costs.begin(), costs.end()) - costs.begin();
                current->shift = static_cast<int>(d_lift - check) % d_lift;
            }
        }
    }

    std::vector<std::vector<int>> shifts() const
    {
        std::vector<std::vector<int>> result(d_graph.rows());
        for (const edge& current : d_edges) {
            if (current.is_listed) {
                result[current.layer].push_back(current.shift);
            }
        }
        return result;
    }

private:
    // to[j] += weight * from[(j + shift) mod lift]
    void add_turned(const float* from, int shift, float weight, float* to) const
    {
        for (int j = 0; j < d_lift - shift; ++j) {
            to[j] += weight * from[j + shift];
        }
        for (int j = 0; j < shift; ++j) {
            to[d_lift - shift + j] += weight * from[j];
        }
    }

    // For each check of the new edge's layer, the weight of the walks to it from bit 0 of its group
    // that never turn back.
    std::vector<float> cycles_closed(const edge& added) const
    {
        const size_t lift = d_lift;
        std::vector<float> walks(d_edges.size() * lift); // that reach each check along each edge
        std::vector<float> at_checks(d_graph.rows() * lift);
        std::vector<float> at_bits(d_graph.groups() * lift);
        std::vector<float> costs(lift);
        at_bits[added.group * lift] = 1;
        // The other bits on the longest cycle that counts.
        const int most_bits = d_lift > large_lift ? 3 : 5;
        for (int bits = 0; bits <= most_bits; ++bits) {
            std::fill(at_checks.begin(), at_checks.end(), 0);
            for_each_placed(walks, [&](const edge& current, float* walk) {
                const float weight = bits == 0 ? 1 : weight_of(current.group);
                for (size_t j = 0; j < lift; ++j) {
                    walk[j] *= -weight;
                }
                add_turned(&at_bits[current.group * lift], current.shift, weight, walk);
                add_turned(walk, 0, 1, &at_checks[current.layer * lift]);
            });
            for (size_t j = 0; j < lift; ++j) {
                const float reached = at_checks[added.layer * lift + j];
                costs[j] += reached + (bits == 1 && reached > 1e-7F ? 10.0F : 0.0F);
            }
            std::fill(at_bits.begin(), at_bits.end(), 0);
            for_each_placed(walks, [&](const edge& current, float* walk) {
                for (size_t j = 0; j < lift; ++j) {
                    walk[j] = at_checks[current.layer * lift + j] - walk[j];
                }
                add_turned(walk, (d_lift - current.shift) % d_lift, 1,
                           &at_bits[current.group * lift]);
            });
        }
        return costs;
    }

    float weight_of(int group) const
    {
        const auto others = static_cast<float>(std::max(d_degrees[group] - 1, 1));
        return 0.4F / (others * others * others);
    }

    template <class Visit>
    void for_each_placed(std::vector<float>& walks, Visit visit) const
    {
        for (size_t e = 0; e < d_edges.size(); ++e) {
            if (d_edges[e].shift != unplaced) {
                visit(d_edges[e], &walks[e * d_lift]);
            }
        }
    }

    const protograph& d_graph;
    int d_lift;
    std::vector<int> d_degrees;
    std::vector<edge> d_edges;
};

} // namespace

std::vector<std::vector<int>>
choose_shifts(const protograph& graph, int lift, gr::voronoi::split_mix& random)
{
    lifter state(graph, lift);
    state.place_all(random);
    return state.shifts();
}

} // namespace design
