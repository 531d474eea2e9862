// SPDX-License-Identifier: GPL-3.0-or-later
#include "search.h"

#include <cmath>
#include <stdexcept>

namespace design {
namespace {

constexpr int min_information_degree = 3;
constexpr int max_check_degree = 250;
// A layer's fixed cost in the decoder, in edges.
constexpr double layer_cost = 0.5;
// The share by which a step may add work at first. It falls to nothing.
constexpr double first_temperature = 1e-3;

class annealer
{
public:
    annealer(protograph shape, int max_degree, gr::voronoi::split_mix& random)
        : d_graph(std::move(shape)), d_max_degree(max_degree), d_random(random)
    {
        scatter_edges();
    }

    const protograph& graph() const { return d_graph; }

    // Work for each iteration.
    double density() const
    {
        double edges = 0;
        for (int layer = 0; layer < d_graph.rows(); ++layer) {
            edges += static_cast<double>(d_graph.layers[layer].size()) + layer_cost +
                     (layer < d_graph.accumulated ? 2 : 1);
        }
        return edges / (d_graph.groups() - d_graph.punctured);
    }

    // Makes a random change. False if that is not allowed. Either way, undo() takes it back.
    bool change()
    {
        d_saved.clear();
        const int layer = below(d_graph.rows());
        const int other = below(d_graph.rows());
        d_saved.emplace_back(layer, d_graph.layers[layer]);
        d_saved.emplace_back(other, d_graph.layers[other]);
        const int kind = below(8);
        if (kind == 0) {
            put(layer, any_group(layer));
        } else if (kind == 1) {
            take(layer);
        } else if (kind < 4) {
            put(other, take(layer));
        } else if (kind < 6) {
            take(layer);
            put(layer, any_group(layer));
        } else {
            const int group = take(layer);
            put(layer, layer == other ? any_group(layer) : take(other));
            put(other, group);
        }
        return is_allowed(layer) && is_allowed(other) && has_allowed_degrees();
    }

    void undo()
    {
        for (auto& [layer, edges] : d_saved) {
            d_graph.layers[layer] = edges;
        }
    }

private:
    int below(size_t bound) { return static_cast<int>(d_random.below(bound)); }

    // Half of the choices favour groups that have many edges, as good codes do.
    int any_group(int layer)
    {
        const auto& model = d_graph.layers[below(d_graph.rows())];
        return below(2) == 0 || model.empty() ? below(d_graph.reach(layer))
                                              : model[below(model.size())];
    }

    void put(int layer, int group) { d_graph.layers[layer].push_back(group); }

    int take(int layer)
    {
        auto& edges = d_graph.layers[layer];
        std::swap(edges[below(edges.size())], edges.back());
        const int group = edges.back();
        edges.pop_back();
        return group;
    }

    // The decoder is slower where a layer meets a group twice.
    bool is_allowed(int layer) const
    {
        auto edges = d_graph.layers[layer];
        std::sort(edges.begin(), edges.end());
        return !edges.empty() && edges.size() <= max_check_degree &&
               edges.back() < d_graph.reach(layer) &&
               std::adjacent_find(edges.begin(), edges.end()) == edges.end();
    }

    bool has_allowed_degrees() const
    {
        const auto degrees = d_graph.degrees();
        return *std::min_element(degrees.begin(), degrees.begin() + d_graph.information) >=
                   min_information_degree &&
               *std::max_element(degrees.begin(), degrees.end()) <= d_max_degree;
    }

    // Gives each layer at most one edge to `group`, the emptiest layers first.
    void spread(int group, int count, int first, int end)
    {
        std::vector<std::pair<size_t, int>> order;
        for (int layer = first; layer < end; ++layer) {
            order.emplace_back(1000 * d_graph.layers[layer].size() + below(1500), layer);
        }
        std::sort(order.begin(), order.end());
        for (int i = 0; i < std::min(count, end - first); ++i) {
            put(order[i].second, group);
        }
    }

    // The accumulator's layers make a code of their own, and each further one adds a parity bit.
    void scatter_edges()
    {
        const int core = d_graph.accumulated;
        const int extension = d_graph.rows() - core;
        const int heavy =
            std::max(d_graph.punctured, (extension + core / 2) * 3 / 2 / d_max_degree + 1);
        for (int group = 0; group < d_graph.information; ++group) {
            const bool is_heavy = extension > 0 ? group < heavy : group % 10 == 0;
            const int in_core = is_heavy && extension == 0 ? std::min(d_max_degree, 10) : 3;
            spread(group, in_core, 0, core);
            spread(group, is_heavy ? d_max_degree - in_core : 0, core, d_graph.rows());
        }
        for (int layer = 0; layer < d_graph.rows(); ++layer) {
            while (d_graph.layers[layer].size() < (layer < core ? 1U : 3U)) {
                // Where the core's groups are full, later parity groups must serve.
                put(layer, below(below(16) == 0 || layer < core ? d_graph.reach(layer)
                                                                : d_graph.information + core));
                if (!is_allowed(layer) ||
                    d_graph.degrees()[d_graph.layers[layer].back()] > d_max_degree) {
                    d_graph.layers[layer].pop_back();
                }
            }
        }
    }

    protograph d_graph;
    int d_max_degree;
    gr::voronoi::split_mix& d_random;
    std::vector<std::pair<int, std::vector<int>>> d_saved;
};

} // namespace

protograph search(const protograph& shape,
                  const decoder_model& model,
                  const std::vector<hardship>& hardships,
                  const search_limits& limits,
                  gr::voronoi::split_mix& random)
{
    annealer state(shape, limits.max_degree, random);
    const auto work_on = [&](size_t step, double most) {
        const double density = state.density();
        double work = 0;
        for (auto each = hardships[step].begin(); each != hardships[step].end() && work <= most;
             ++each) {
            work = std::max(
                work, density * iterations_needed(state.graph(), model, *each, most / density));
        }
        return work;
    };
    size_t step = 0;
    double work = work_on(step, 4 * limits.work);
    if (std::isinf(work)) {
        throw std::runtime_error("the first graph does not decode even the best channel");
    }
    for (int trial = 0; trial < limits.trials; ++trial) {
        while (trial % 50 == 0 && step + 1 < hardships.size()) {
            const double harder = work_on(step + 1, limits.work);
            if (harder > limits.work) {
                break;
            }
            ++step;
            work = harder;
        }
        while (!state.change()) {
            state.undo();
        }
        const double temperature =
            first_temperature * (1 - static_cast<double>(trial) / limits.trials);
        const double allowed = work * (1 + 2 * temperature * random.fraction());
        if (const double changed = work_on(step, allowed); changed <= allowed) {
            work = changed;
        } else {
            state.undo();
        }
    }

    return state.graph();
}

} // namespace design
