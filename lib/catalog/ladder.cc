// SPDX-License-Identifier: GPL-3.0-or-later
// Reads the ladders' rungs, which tools/ladder writes. docs/frame-format.md describes the tables.
#include "catalog/ladder.h"

#include "catalog/reliable.h"
#include "catalog/stored_codes.h"
#include "scheme/shaping_code.h"
#include "text.h"

namespace gr::voronoi {
namespace {

constexpr std::string_view rung_table =
#include "catalog/tables/rungs.inc"
    ;

constexpr std::string_view fading_table =
#include "catalog/tables/fading-rungs.inc"
    ;

struct recipe {
    rung facts;
    int correctable = 0; // by the BCH code of the level above the LDPC codes; 0 for none
    std::vector<std::string> codes;
};

struct ladder {
    explicit ladder(std::string_view text)
    {
        auto table = reader_of(text.substr(1));
        for (std::string line; std::getline(table, line);) {
            auto row = reader_of(line);
            auto& [facts, correctable, codes] = recipes.emplace_back();
            row >> facts.name >> facts.frame_samples >> facts.rate >> facts.snr_db >> facts.loss >>
                facts.measured_on >> facts.frames >> facts.frame_errors >> facts.points;
            if (is_fading_rung(facts.name)) {
                row >> facts.gaussian_snr_db >> facts.gaussian_frames >>
                    facts.gaussian_frame_errors;
            } else {
                row >> correctable;
                facts.gaussian_snr_db = facts.snr_db;
                facts.gaussian_frames = facts.frames;
                facts.gaussian_frame_errors = facts.frame_errors;
            }
            for (std::string code; row >> code;) {
                codes.push_back(code);
            }
            rungs.push_back(facts);
        }
    }

    const recipe& find(const std::string& name) const
    {
        for (const recipe& row : recipes) {
            if (row.facts.name == name) {
                return row;
            }
        }
        refuse("there is no rung '", name, "' (`gr-voronoi schemes --ladder",
               is_fading_rung(name) ? " --fading" : "", "` lists them)");
    }

    std::vector<recipe> recipes;
    std::vector<rung> rungs;
};

const ladder& ladder_for(bool is_fading)
{
    static const ladder steady(rung_table);
    static const ladder fading(fading_table);
    return is_fading ? fading : steady;
}

} // namespace

const std::vector<rung>& ladder_rungs() { return ladder_for(false).rungs; }
const std::vector<rung>& fading_rungs() { return ladder_for(true).rungs; }

scheme::sptr make_rung(const std::string& name, const scheme_choices& choices)
{
    const bool is_fading = is_fading_rung(name);
    const recipe& row = ladder_for(is_fading).find(name);
    if (choices.code_rates || choices.codes || choices.planes || choices.frame != "normal") {
        refuse("a rung has its own codes, planes and frame; those with short frames have names "
               "such as ",
               ladder_for(is_fading).rungs.back().name);
    }
    const auto points = make_constellation(row.facts.points, choices.points);
    const auto labels = is_fading ? labeling::gray(points) : plane_by_plane_labels(points);

    std::vector<component_code::sptr> codes;
    codes.reserve(labels->levels());
    for (const std::string& code : row.codes) {
        codes.push_back(stored_code(code, choices));
    }
    if (is_fading) {
        codes[0] = shaping_code(points, codes[0], row.facts.frame_samples);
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
        if (is_fading) {
            options.gaussian_snr_db = row.facts.gaussian_snr_db;
        }
    }
    return std::make_shared<scheme>(labels, codes, options);
}

} // namespace gr::voronoi
