// SPDX-License-Identifier: GPL-3.0-or-later
// This suite must run last, since what it drops stays dropped.
#include "harness.h"
#include "simd/known_answers.h"

BOOST_AUTO_TEST_SUITE(wrong_answers)

BOOST_AUTO_TEST_CASE(a_set_that_fails_gives_way_to_the_next)
{
    using namespace gr::voronoi;
    static const auto all = instruction_sets();
    on_each_instruction_set("the library's own answers", [] {});
    BOOST_TEST(instruction_sets() == all);

    require_answers({{"a test", [] { return instruction_set() == all[0] ? 1.0 : 0.0; }, 0}});
    BOOST_TEST(instruction_set() == all[all.size() > 1 ? 1 : 0]);
    BOOST_TEST(instruction_sets().size() == std::max<size_t>(all.size() - 1, 1));

    require_answers({{"a test", []() -> double { throw std::runtime_error("broken"); }, 0}});
    BOOST_TEST(instruction_sets() == std::vector<std::string>{"plain"});
}

BOOST_AUTO_TEST_SUITE_END()
