// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/catalog.h>

#include "text.h"
#include <gnuradio/voronoi/ladder.h>

namespace gr::voronoi {
namespace {

constexpr int paper_bits_per_sample[] = {6, 8, 10, 12};

} // namespace

std::vector<std::string> scheme_kinds() { return {"hybrid", "gray", "sp", "reliable", "fading"}; }

std::vector<std::string> paper_scheme_names()
{
    std::vector<std::string> names;
    for (const int bits : paper_bits_per_sample) {
        names.insert(names.end(),
                     {concat("leech-", 12 * bits, "-hybrid"), concat("e8-", 4 * bits, "-hybrid"),
                      concat("qam-", 1 << bits, "-hybrid"), concat("e8-", 4 * bits, "-gray"),
                      concat("qam-", 1 << bits, "-gray")});
    }
    names.insert(names.end(), {"qam-256-sp", "e8-48-sp", "bw16-92-hybrid", "tdhq-92-hybrid",
                               "bw16-92-gray", "tdhq-92-gray"});
    return names;
}

std::vector<std::string> trellis_scheme_names()
{
    std::vector<std::string> names;
    for (int bits = 5; bits <= 13; ++bits) {
        names.push_back(concat("trellis-", bits, "-hybrid"));
    }
    return names;
}

std::vector<std::string> reliable_scheme_names()
{
    std::vector<std::string> names;
    for (int bits = 5; bits <= 13; ++bits) {
        names.push_back(concat("trellis-", bits, "-reliable"));
    }
    for (const auto& [family, samples] : {std::pair("leech-", 12), std::pair("e8-", 4)}) {
        for (const int bits : paper_bits_per_sample) {
            names.push_back(concat(family, samples * bits, "-reliable"));
        }
    }
    for (int bits = 4; bits <= 12; bits += 2) {
        names.push_back(concat("qam-", 1 << bits, "-reliable"));
    }
    return names;
}

std::vector<std::string> possible_scheme_names()
{
    std::vector<std::string> names;
    for (const std::string& points : constellation_names()) {
        for (const std::string& kind : scheme_kinds()) {
            names.push_back(concat(points, "-", kind));
            if (kind != "reliable" && kind != "fading") {
                names.push_back(names.back() + "-uncoded");
            }
        }
    }
    for (const auto* ladder : {&ladder_rungs(), &fading_rungs()}) {
        for (const rung& step : *ladder) {
            names.push_back(step.name);
        }
    }
    return names;
}

} // namespace gr::voronoi
