// SPDX-License-Identifier: GPL-3.0-or-later
#include "evolution.h"

#include "fec/ldpc_decoder.h"

#include <cmath>

namespace design {
namespace {

// Decoding has ended when about this many bits of a word are still in doubt. More would let the
// search leave an error floor.
constexpr double enough = 0.005;

} // namespace

double iterations_needed(const protograph& graph,
                         const decoder_model& model,
                         const channel& sent_through,
                         double limit)
{
    std::vector<int> groups;
    std::vector<size_t> first_edge{0};
    for (int layer = 0; layer < graph.rows(); ++layer) {
        const auto edges = graph.all_edges(layer);
        groups.insert(groups.end(), edges.begin(), edges.end());
        first_edge.push_back(groups.size());
    }
    std::vector<const curve*> curves(graph.punctured, &model.unsent);
    for (const int plane : model.planes) {
        curves.push_back(&sent_through[plane]);
    }
    const auto doubt_of = [&](int group, float mean) { return (*curves[group])(mean); };

    std::vector<float> beliefs(graph.groups());
    std::vector<float> messages(groups.size());
    std::vector<float> doubts(groups.size());
    double before = 0;
    for (int iteration = 0; iteration < limit; ++iteration) {
        for (int turn = 0; turn < graph.rows(); ++turn) {
            const size_t layer = turn < graph.accumulated
                                     ? gr::voronoi::layer_at(turn, graph.accumulated, iteration)
                                     : turn;
            double sum = 0;
            for (size_t e = first_edge[layer]; e < first_edge[layer + 1]; ++e) {
                sum += doubts[e] = doubt_of(groups[e], beliefs[groups[e]] - messages[e]);
            }
            for (size_t e = first_edge[layer]; e < first_edge[layer + 1]; ++e) {
                const float fresh = model.gaussian_mean(static_cast<float>(sum - doubts[e]));
                beliefs[groups[e]] += fresh - messages[e];
                messages[e] = fresh;
            }
        }
        // The other parity bits follow from these.
        double doubtful = 1e-30;
        for (int group = 0; group < graph.information + graph.accumulated; ++group) {
            doubtful += doubt_of(group, beliefs[group]);
        }
        const double now = std::log(doubtful * model.lift / enough);
        if (now < 0) {
            return iteration + (iteration > 0 ? before / (before - now) : 1);
        }
        before = now;
    }
    return INFINITY;
}

} // namespace design
