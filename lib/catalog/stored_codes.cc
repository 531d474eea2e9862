// SPDX-License-Identifier: GPL-3.0-or-later
#include "catalog/stored_codes.h"

#include "catalog/reliable.h"
#include "text.h"
#include <gnuradio/voronoi/quasi_cyclic.h>

#include <numeric>

namespace gr::voronoi {
namespace {

// They are too long for a compiler to count their characters.
constexpr const char* code_tables[] = {
#include "catalog/tables/codes-32256.inc"
    ,
#include "catalog/tables/codes-8192.inc"
    ,
#include "catalog/tables/codes-2048.inc"
    ,
#include "catalog/tables/codes-512.inc"
    ,
#include "catalog/tables/fading-codes-32256.inc"
    ,
#include "catalog/tables/fading-codes-8192.inc"
    ,
#include "catalog/tables/fading-codes-2048.inc"
    ,
#include "catalog/tables/fading-codes-512.inc"
};

std::string_view table_of(const std::string& code)
{
    for (const std::string_view table : code_tables) {
        if (const size_t start = table.find("code " + code + " ");
            start != std::string_view::npos) {
            return table.substr(start, table.find("\n\n", start) - start);
        }
    }
    refuse("the ladder's tables lack the code ", code);
}

} // namespace

std::istringstream reader_of(std::string_view text)
{
    std::istringstream reader{std::string(text)};
    reader.imbue(std::locale::classic());
    return reader;
}

component_code::sptr stored_code(const std::string& name, const scheme_choices& choices)
{
    const int iterations = choices.iterations.value_or(reliable_iterations);
    if (name.rfind("nr/", 0) == 0) { // nr/LENGTH/INFORMATION
        return nr_code(std::stoul(name.substr(name.rfind('/') + 1)), std::stoul(name.substr(3)),
                       iterations, choices.numbers);
    }
    auto table = reader_of(table_of(name));
    base_graph graph;
    std::string line;
    int information = 0;
    size_t punctured = 0;
    int correctable = 0;
    table >> line >> line >> graph.lift >> information >> punctured >> graph.accumulated_layers >>
        correctable >> std::ws;
    graph.punctured.resize(punctured);
    std::iota(graph.punctured.begin(), graph.punctured.end(), 0);
    for (graph.groups = information; std::getline(table, line); ++graph.groups) {
        auto& layer = graph.layers.emplace_back();
        auto edges = reader_of(line);
        char colon = 0;
        for (base_graph::edge edge{}; edges >> edge.group >> colon >> edge.shift;) {
            layer.push_back(edge);
        }
        if (graph.groups >= information + graph.accumulated_layers) {
            layer.push_back({graph.groups, 0});
        }
    }
    const auto code = quasi_cyclic_code(graph, iterations, choices.numbers);
    return correctable > 0 ? with_outer_bch(code, correctable) : code;
}

} // namespace gr::voronoi
