// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"
#include "lattice/trellis_constellation.h"
#include "split_mix.h"

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(shaping)

// Prefers a small first coordinate, and cares nothing for the second.
void first_coordinate_metric(const float* x, size_t steps, branch_costs* costs)
{
    power_metric(x, steps, costs);
    for (size_t t = 0; t < steps; ++t) {
        costs[t] = {{0, costs[t].of_pair[1], 0, costs[t].of_pair[1]}};
    }
}

BOOST_AUTO_TEST_CASE(another_branch_metric_changes_the_signal_but_not_its_labels)
{
    constexpr size_t symbols = 4096;
    const trellis_constellation usual("usual", 7, 64);
    const trellis_constellation slanted("slanted", 7, 64, first_coordinate_metric);
    std::vector<int32_t> u(2 * symbols);
    split_mix random(1);
    for (size_t i = 0; i < u.size(); ++i) {
        u[i] = static_cast<int32_t>(random.below(usual.box()[i % 2]));
    }
    const auto power_of_first = [&](const trellis_constellation& points) {
        std::vector<int32_t> z(u.size());
        points.encode(u.data(), symbols, 1, z.data());
        double power = 0;
        for (size_t t = 0; t < symbols; ++t) {
            power += std::pow(z[2 * t] - 0.5, 2) / symbols;
        }
        usual.decode(z.data(), symbols, 1, z.data());
        BOOST_TEST(z == u);
        return power;
    };
    on_each_instruction_set(
        "trellis", [&] { BOOST_TEST(power_of_first(slanted) < 0.8 * power_of_first(usual)); });
}

BOOST_AUTO_TEST_CASE(the_search_finds_the_cheapest_codeword_for_any_costs)
{
    constexpr unsigned steps = 12;
    const convolutional_code code{2, {05, 07}};
    split_mix random(2);
    int found = 0;
    for (int trial = 0; trial < 100; ++trial) {
        std::vector<branch_costs> costs(steps);
        for (auto& step : costs) {
            std::generate_n(step.of_pair, 4, [&] { return random.below(512) - 256; });
        }
        const auto cost_of = [&](unsigned t, unsigned pair) { return costs[t].of_pair[pair]; };
        int least = 0;
        for (unsigned inputs = 0; inputs < 1U << steps; ++inputs) {
            int sum = 0;
            for (unsigned t = 0; t < steps; ++t) {
                const unsigned window = (inputs << steps | inputs) >> (steps - 1 - t);
                sum +=
                    cost_of(t, __builtin_parity(window & 05) + 2 * __builtin_parity(window & 07));
            }
            least = std::min(least, sum);
        }
        std::vector<uint8_t> word(2 * steps);
        cheapest_codeword(code, costs.data(), steps, word.data());
        int sum = 0;
        for (unsigned t = 0; t < steps; ++t) {
            sum += cost_of(t, word[2 * t] + 2 * word[2 * t + 1]);
        }
        BOOST_TEST(sum >= least);
        found += sum == least ? 1 : 0;
    }
    // On so short a ring the state at the cut is sometimes not the best one.
    BOOST_TEST(found > 70);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
