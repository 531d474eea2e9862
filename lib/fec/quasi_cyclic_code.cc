// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/quasi_cyclic_code.h"

#include "fec/ldpc_code.h"
#include "text.h"

#include <set>

namespace gr::voronoi {
namespace {

void validate_layer(const base_graph& graph, int index)
{
    const bool is_accumulated = index < graph.accumulated_layers;
    const int groups = is_accumulated ? graph.information_groups() : graph.groups;
    for (const auto& [group, shift] : graph.layers[index]) {
        if (group < 0 || group >= groups || shift < 0 || shift >= graph.lift) {
            refuse("layer ", index, " has an edge to group ", group, " with the shift ", shift,
                   "; its groups are below ", groups, " and its shifts below ", graph.lift);
        }
    }
    if (!is_accumulated && graph.layers[index].size() < 2) {
        refuse("layer ", index, " has fewer than two edges");
    }
}

void validate(const base_graph& graph)
{
    const int layers = static_cast<int>(graph.layers.size());
    if (graph.lift < 1 || layers < 1 || graph.groups <= layers ||
        graph.length() > max_ldpc_length) {
        refuse("a base graph has more groups than layers, a lift of at least 1 and up to ",
               max_ldpc_length, " bits, not ", graph.groups, " groups, ", layers,
               " layers and a lift of ", graph.lift);
    }
    const int accumulated = graph.accumulated_layers;
    if (accumulated != 0 && (accumulated < 2 || accumulated > layers)) {
        refuse("an accumulator takes 2 to ", layers, " layers, not ", accumulated);
    }
    size_t edges = 0;
    for (int index = 0; index < layers; ++index) {
        validate_layer(graph, index);
        edges += graph.layers[index].size() * graph.lift;
    }
    if (edges > max_ldpc_edges) {
        refuse("the base graph is too dense: lifted, it may have ", max_ldpc_edges, " edges");
    }
    for (const int group : graph.punctured) {
        if (group < 0 || group >= graph.groups) {
            refuse("there is no group ", group, " to puncture");
        }
    }
}

std::vector<bit_run> kept_runs(const base_graph& graph)
{
    const std::set<int> left_out(graph.punctured.begin(), graph.punctured.end());
    const auto lift = static_cast<size_t>(graph.lift);
    std::vector<bit_run> runs;
    for (int group = 0; group < graph.groups; ++group) {
        if (left_out.count(group) == 0) {
            runs.push_back({group * lift, lift});
        }
    }
    return runs;
}

uint32_t position_of(const base_graph& graph, int group, int bit)
{
    const int first = graph.information_groups();
    if (graph.parity_in_step_order && group >= first && group < first + graph.accumulated_layers) {
        return first * graph.lift + bit * graph.accumulated_layers + group - first;
    }
    return group * graph.lift + bit;
}

// The thorough decoder starts afresh, so it corrects all that it would alone.
class quick_then_thorough : public ldpc_decoder
{
public:
    quick_then_thorough(std::unique_ptr<ldpc_decoder> quick, std::unique_ptr<ldpc_decoder> thorough)
        : d_quick(std::move(quick)), d_thorough(std::move(thorough))
    {
    }

    decoding decode(const float* llr, uint8_t* word, const soft_exchange& soft) override
    {
        const decoding attempt =
            soft.beliefs != nullptr ? decoding{0, false} : d_quick->decode(llr, word, {});
        return attempt.converged ? attempt : d_thorough->decode(llr, word, soft);
    }

private:
    std::unique_ptr<ldpc_decoder> d_quick;
    std::unique_ptr<ldpc_decoder> d_thorough;
};

} // namespace

parity_checks expand(const base_graph& graph)
{
    validate(graph);
    const int first_parity = graph.information_groups();
    const int accumulated = graph.accumulated_layers;
    parity_checks checks;
    for (int r = 0; r < static_cast<int>(graph.layers.size()); ++r) {
        for (int j = 0; j < graph.lift; ++j) {
            auto& check = checks.emplace_back();
            check.reserve(graph.layers[r].size() + 2);
            for (const auto& edge : graph.layers[r]) {
                check.push_back(position_of(graph, edge.group, (j + edge.shift) % graph.lift));
            }
            const int step = j * accumulated + r;
            for (int k = std::max(step - 1, 0); r < accumulated && k <= step; ++k) {
                check.push_back(
                    position_of(graph, first_parity + k % accumulated, k / accumulated));
            }
        }
    }
    return checks;
}

decoder_factory quasi_cyclic_decoders(const base_graph& graph, int iterations, arithmetic numbers)
{
    return [graph, numbers, most = checked_iterations(iterations)](schedule order) {
        if (numbers == arithmetic::floating_point) {
            return make_exact_decoder(expand(graph), graph.length(), most, order);
        }
        if (graph.lift < min_vector_lift) {
            return make_sparse_decoder(expand(graph), graph.length(), most, order);
        }
        auto sum_product = make_quasi_cyclic_decoder(graph, most, order);
        if (order == schedule::flooding) {
            return sum_product;
        }
        return std::unique_ptr<ldpc_decoder>(std::make_unique<quick_then_thorough>(
            make_min_sum_decoder(graph, most), std::move(sum_product)));
    };
}

component_code::sptr quasi_cyclic_code(const base_graph& graph, int iterations, arithmetic numbers)
{
    const parity_checks checks = expand(graph);
    validate_checks(checks, graph.length());
    const size_t leading_bits = static_cast<size_t>(graph.information_groups()) * graph.lift;
    systematic_encoder encoder{{{0, leading_bits}}, make_layer_encoder(graph)};
    if (!encoder.encode) {
        encoder = make_sparse_encoder(checks, graph.length());
    }
    const auto kept = kept_runs(graph);
    const auto code = systematic_code(
        concat("QC-LDPC (", count_bits(kept), ", ", count_bits(encoder.information), ")"),
        graph.length(), encoder, quasi_cyclic_decoders(graph, iterations, numbers));
    return graph.punctured.empty() ? code : rate_matched(code->name(), code, kept);
}

} // namespace gr::voronoi
