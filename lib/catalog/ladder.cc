// SPDX-License-Identifier: GPL-3.0-or-later
// Reads the ladder's tables, which tools/ladder writes. docs/frame-format.md describes them.
#include "catalog/ladder.h"

#include "catalog/reliable.h"
#include "text.h"
#include <gnuradio/voronoi/ladder.h>
#include <gnuradio/voronoi/quasi_cyclic.h>

#include <numeric>
#include <string_view>

namespace gr::voronoi {
namespace {

constexpr std::string_view rung_table =
#include "catalog/tables/rungs.inc"
    ;

constexpr std::string_view code_tables[] = {
#include "catalog/tables/codes-32256.inc"
    ,
#include "catalog/tables/codes-8192.inc"
    ,
#include "catalog/tables/codes-2048.inc"
    ,
#include "catalog/tables/codes-512.inc"
};

std::istringstream reader_of(std::string_view text)
{
    std::istringstream reader{std::string(text)};
    reader.imbue(std::locale::classic());
    return reader;
}

struct recipe {
    rung facts;
    int correctable = 0; // by the BCH code of the level above the LDPC codes; 0 for none
    std::vector<std::string> codes;
};

const std::vector<recipe>& recipes()
{
    static const auto all = [] {
        std::vector<recipe> rows;
        auto table = reader_of(rung_table.substr(1));
        for (std::string line; std::getline(table, line);) {
            auto row = reader_of(line);
            auto& [facts, correctable, codes] = rows.emplace_back();
            row >> facts.name >> facts.frame_samples >> facts.rate >> facts.snr_db >> facts.loss >>
                facts.measured_on >> facts.frames >> facts.frame_errors >> facts.points >>
                correctable;
            for (std::string code; row >> code;) {
                codes.push_back(code);
            }
        }
        return rows;
    }();
    return all;
}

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

component_code::sptr stored_code(const std::string& name, const scheme_choices& choices)
{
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
    const auto code =
        quasi_cyclic_code(graph, choices.iterations.value_or(reliable_iterations), choices.numbers);
    return correctable > 0 ? with_outer_bch(code, correctable) : code;
}

const recipe& recipe_of(const std::string& name)
{
    for (const recipe& row : recipes()) {
        if (row.facts.name == name) {
            return row;
        }
    }
    refuse("there is no rung '", name, "' (`gr-voronoi schemes --ladder` lists them)");
}

} // namespace

const std::vector<rung>& ladder_rungs()
{
    static const auto all = [] {
        std::vector<rung> rungs;
        for (const recipe& row : recipes()) {
            rungs.push_back(row.facts);
        }
        return rungs;
    }();
    return all;
}

scheme::sptr make_rung(const std::string& name, const scheme_choices& choices)
{
    const recipe& row = recipe_of(name);
    if (choices.code_rates || choices.codes || choices.planes || choices.frame != "normal") {
        refuse("a rung has its own codes, planes and frame; those with short frames have names "
               "such as ",
               recipes().back().facts.name);
    }
    const auto labels = plane_by_plane_labels(make_constellation(row.facts.points, choices.points));

    std::vector<component_code::sptr> codes;
    codes.reserve(labels->levels());
    for (const std::string& code : row.codes) {
        codes.push_back(stored_code(code, choices));
    }
    if (row.correctable > 0) {
        codes.push_back(bch_code(row.facts.frame_samples * labels->level_bits()[codes.size()],
                                 row.correctable));
    }
    scheme_options options{true, choices.ball_radius2, choices.ball_default,
                           row.facts.frame_samples};
    // It was measured with the default trellis and decoder.
    if (choices.iterations.value_or(reliable_iterations) >= reliable_iterations &&
        (choices.points.states == 0 || choices.points.states == default_trellis_states)) {
        options.needed_snr_db = row.facts.snr_db;
    }
    return std::make_shared<scheme>(labels, codes, options);
}

} // namespace gr::voronoi
