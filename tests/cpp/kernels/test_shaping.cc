// SPDX-License-Identifier: GPL-3.0-or-later
#include "bits.h"
#include "harness.h"
#include "lattice/trellis_constellation.h"
#include "split_mix.h"

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(shaping)

// Prefers a small first coordinate, and cares nothing for the second.
void least_first_coordinate(const convolutional_code& code,
                            const float* x,
                            size_t steps,
                            uint8_t* word)
{
    std::vector<float> first_only(x, x + 2 * steps);
    for (size_t t = 0; t < steps; ++t) {
        first_only[2 * t + 1] = 0.5F;
    }
    least_power(code, first_only.data(), steps, word);
}

BOOST_AUTO_TEST_CASE(another_search_changes_the_signal_but_not_its_labels)
{
    constexpr size_t symbols = 4096;
    const trellis_constellation usual("usual", 7, 64);
    const trellis_constellation slanted("slanted", 7, 64, least_first_coordinate);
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

BOOST_AUTO_TEST_CASE(peak_shaping_sends_the_same_labels_alike_on_every_instruction_set)
{
    split_mix random(3);
    for (const auto& [bits, states] : {std::pair(5, 4), std::pair(8, 256), std::pair(13, 1024)}) {
        constexpr size_t symbols = 1024;
        const auto usual = make_trellis(bits, states, shaping_goal::power);
        const auto flat = usual->shaped_for(shaping_goal::peak);
        std::vector<int32_t> u(2 * symbols);
        for (size_t i = 0; i < u.size(); ++i) {
            u[i] = static_cast<int32_t>(random.below(usual->box()[i % 2]));
        }
        std::vector<int32_t> first(u.size());
        flat->encode(u.data(), symbols, 2, first.data());
        on_each_instruction_set("peak", [&] {
            std::vector<int32_t> z(u.size());
            flat->encode(u.data(), symbols, 2, z.data());
            BOOST_TEST(z == first);
            usual->decode(z.data(), symbols, 2, z.data());
            BOOST_TEST(z == u);
        });
    }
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
                sum += cost_of(t, count_ones(window & 05) % 2 + 2 * (count_ones(window & 07) % 2));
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
