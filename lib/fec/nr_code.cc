// SPDX-License-Identifier: GPL-3.0-or-later
// 5G NR's LDPC codes. The clauses are those of 3GPP TS 38.212.
#include "fec/quasi_cyclic_code.h"
#include "text.h"

namespace gr::voronoi {
namespace {

struct table_entry {
    int row;
    int column;
    int shifts[8];
};

const std::vector<table_entry> tables[] = {{
#include "fec/tables/nr-base-graph-1.inc"
                                           },
                                           {
#include "fec/tables/nr-base-graph-2.inc"
                                           }};

constexpr size_t information_columns[] = {22, 10};
constexpr size_t max_lift = 384;
constexpr size_t core_layers = 4;
constexpr size_t unsent_columns = 2;
constexpr size_t max_length = size_t{1} << 20;

// 7.2.2, where a block too long for the second graph would be split.
bool takes_second_graph(size_t bits, size_t length)
{
    return bits <= 292 || (bits <= 3824 && 100 * bits <= 67 * length) ||
           (4 * bits <= length && bits <= information_columns[1] * max_lift);
}

// The least lifting size, and its set: 5.2.2 and table 5.3.2-1.
std::pair<size_t, int> lift_for(size_t bits, bool is_second)
{
    const size_t columns = !is_second ? 22 : bits > 640 ? 10 : bits > 560 ? 9 : bits > 192 ? 8 : 6;
    std::pair<size_t, int> least{SIZE_MAX, 0};
    for (int set = 0; set < 8; ++set) {
        size_t lift = set == 0 ? 2 : 2 * set + 1;
        while (columns * lift < bits) {
            lift *= 2;
        }
        least = std::min(least, {lift, set});
    }
    return least;
}

// The core's four layers add up to a single edge, to the first parity group. With that sum in front
// and without the last of them, each layer brings one parity group.
base_graph encodable(base_graph graph)
{
    std::vector<base_graph::edge> sum;
    for (size_t layer = 0; layer < core_layers; ++layer) {
        for (const auto edge : graph.layers[layer]) {
            const auto twin = std::find_if(sum.begin(), sum.end(), [=](auto other) {
                return other.group == edge.group && other.shift == edge.shift;
            });
            if (twin == sum.end()) {
                sum.push_back(edge);
            } else {
                sum.erase(twin);
            }
        }
    }
    graph.layers.erase(graph.layers.begin() + core_layers - 1);
    graph.layers.insert(graph.layers.begin(), sum);
    return graph;
}

// 5.4.2.1, with redundancy version 0 and a whole buffer.
std::vector<bit_run> selected_runs(size_t bits, size_t length, size_t lift, bit_run parity)
{
    const size_t first = unsent_columns * lift;
    const bit_run ring[] = {{first, std::max(bits, first) - first}, parity};
    std::vector<bit_run> runs;
    for (size_t turn = 0; length > 0; ++turn) {
        runs.push_back({ring[turn % 2].first, std::min(ring[turn % 2].count, length)});
        length -= runs.back().count;
    }
    return runs;
}

} // namespace

component_code::sptr
nr_code(size_t information_bits, size_t length, int iterations, arithmetic numbers)
{
    const size_t most_bits = information_columns[0] * max_lift;
    if (information_bits < 1 || information_bits > most_bits) {
        refuse("an NR code block has 1 to ", most_bits, " information bits, not ",
               information_bits);
    }
    // TS 38.214, 5.1.3, lets a receiver skip words of a higher rate.
    const size_t least_length = (20 * information_bits + 18) / 19;
    if (length < least_length || length > max_length) {
        refuse("NR's rates are up to 0.95, so ", information_bits,
               " information bits need a length from ", least_length, " to ", max_length, ", not ",
               length);
    }
    const bool is_second = takes_second_graph(information_bits, length);
    const auto& table = tables[is_second ? 1 : 0];
    const auto [lift, set] = lift_for(information_bits, is_second);
    const size_t systematic = information_columns[is_second ? 1 : 0] * lift;
    const auto sent =
        selected_runs(information_bits, length, lift, {systematic, (table.back().row + 1) * lift});

    // A layer whose own parity is never sent tells the decoder nothing.
    const size_t layers = std::max(core_layers, (sent.at(1).count + lift - 1) / lift);
    base_graph graph;
    graph.lift = static_cast<int>(lift);
    graph.groups = static_cast<int>(systematic / lift + layers);
    graph.layers.resize(layers);
    for (const auto& [row, column, shifts] : table) {
        if (row < static_cast<int>(layers)) {
            graph.layers[row].push_back({column, shifts[set] % graph.lift});
        }
    }
    const auto whole = systematic_code("", graph.length(),
                                       {{{0, systematic}}, make_layer_encoder(encodable(graph))},
                                       quasi_cyclic_decoders(graph, iterations, numbers));
    return rate_matched(concat("5G NR (", length, ", ", information_bits, ")"), whole, sent,
                        systematic - information_bits);
}

} // namespace gr::voronoi
