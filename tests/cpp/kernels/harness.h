// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gaussian_noise.h"
#include "random_data.h"
#include "scheme/symbol_buffer.h"
#include <gnuradio/voronoi/instruction_set.h>

#include <boost/test/unit_test.hpp>

namespace gr::voronoi {

// The plain path comes first.
template <class Check>
void on_each_instruction_set(const std::string& subject, Check check)
{
    const auto names = instruction_sets();
    for (auto name = names.rbegin(); name != names.rend(); ++name) {
        use_instruction_set(*name);
        BOOST_TEST_REQUIRE(instruction_set() == *name);
        BOOST_TEST_CONTEXT(subject << " on " << *name) { check(); }
    }
}

using level_bits = std::vector<std::vector<uint8_t>>;

inline level_bits random_levels(const labeling& labels, size_t symbols)
{
    level_bits levels;
    for (const int width : labels.level_bits()) {
        levels.push_back(random_below(2, symbols * width, levels.size()));
    }
    return levels;
}

inline std::vector<sample> modulate(const scheme& scheme, const level_bits& levels, size_t symbols)
{
    symbol_buffer buffer(scheme);
    buffer.begin(symbols);
    for (size_t level = 0; level < levels.size(); ++level) {
        buffer.add_level(level, levels[level].data());
    }
    std::vector<sample> samples(scheme.samples_in(symbols));
    buffer.modulate(samples.data());
    return samples;
}

inline std::vector<sample> with_noise(std::vector<sample> samples, double snr_db)
{
    add_gaussian_noise(samples.data(), samples.size(), 1, 0,
                       static_cast<float>(std::pow(10, -snr_db / 10)), samples.data());
    return samples;
}

// Z^n / 2 Z^n by way of the checkerboard lattice.
inline labeling::sptr checkerboard_partition(const constellation::sptr& points)
{
    const size_t n = points->dimension();
    matrix checkerboard(n, std::vector<int64_t>(n));
    matrix doubled = checkerboard;
    for (size_t i = 0; i < n; ++i) {
        checkerboard[i][0] += 1;
        checkerboard[i][i] += 1;
        doubled[i][i] = 2;
    }
    return labeling::set_partition(points, {{checkerboard, {}}, {doubled, {}}});
}

// For a name such as "e8-24-hybrid". A kind of "deep" has two coset levels.
inline labeling::sptr named_labels(const std::string& name)
{
    const size_t dash = name.rfind('-');
    const auto points = make_constellation(name.substr(0, dash));
    const std::string kind = name.substr(dash + 1);
    if (kind == "sp") {
        return checkerboard_partition(points);
    }
    if (kind == "gray") {
        return labeling::gray(points);
    }
    return labeling::hybrid(points, kind == "deep" ? std::vector{1, 2} : std::vector{1});
}

} // namespace gr::voronoi
