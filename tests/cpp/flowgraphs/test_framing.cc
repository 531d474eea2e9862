// SPDX-License-Identifier: GPL-3.0-or-later
// The parts of a frame block, each without a flowgraph.
#include "blocks/framing/job_queue.h"
#include "blocks/framing/unit_collector.h"

#include <boost/test/unit_test.hpp>

#include <numeric>

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(framing)

using bytes = std::vector<uint8_t>;

tag_t tag_at(uint64_t offset, const char* key)
{
    tag_t tag;
    tag.offset = offset;
    tag.key = pmt::intern(key);
    return tag;
}

BOOST_AUTO_TEST_CASE(the_collector_hands_out_whole_units_and_keeps_the_rest)
{
    bytes items(20);
    std::iota(items.begin(), items.end(), 1);
    unit_collector collector({{1, 3}, {2, 1}}, 4);
    collector.append(0, items.data(), 2, {});
    collector.append(0, &items[2], 6, {tag_at(1, "second"), tag_at(5, "third")});
    BOOST_TEST(collector.whole_units() == 0U);
    collector.append(1, items.data(), 3, {});
    BOOST_TEST(collector.room(0) == 4U);

    port_memory memory;
    batch work;
    collector.take(memory, work);
    BOOST_TEST(work.units == 2U);
    BOOST_TEST(bytes(work.in[0], work.in[0] + 6) == bytes({1, 2, 3, 4, 5, 6}));
    BOOST_TEST((work.tags.size() == 1 && work.tags[0].offset == 1));

    collector.append(0, &items[8], 1, {});
    collector.take(memory, work = {});
    BOOST_TEST(bytes(work.in[0], work.in[0] + 3) == bytes({7, 8, 9}));
    BOOST_TEST(bytes(work.in[1], work.in[1] + 2) == bytes({5, 6}));
    BOOST_TEST((work.tags.size() == 1 && work.tags[0].offset == 0 && collector.empty()));
}

BOOST_AUTO_TEST_CASE(jobs_come_out_in_order_and_in_pieces_though_the_first_is_slowest)
{
    const bytes inputs{1, 2};
    std::promise<void> second_done;
    // On a temporary, GCC 14 gives a false warning about array bounds.
    static const frame_layout layout{{{1, 1}}, {{1, 3}}, 1, 2};
    job_queue jobs(layout, [&](batch& work, size_t /*thread*/) {
        *work.in[0] == 1 ? second_done.get_future().wait() : second_done.set_value();
        std::fill_n(work.out[0], 3, *work.in[0]);
    });
    jobs.start();
    for (const uint8_t& input : inputs) {
        jobs.add([&](job_queue::job& next) {
            next.work.units = 1;
            next.work.in = {&input};
        });
        BOOST_TEST((input == 2 || jobs.finished(std::chrono::microseconds(100)) == nullptr));
    }
    bytes out(6);
    for (size_t written = 0; !jobs.empty();) {
        BOOST_REQUIRE(jobs.finished(std::chrono::seconds(60)) != nullptr);
        jobs.emit(2, {&out[written]}, [&](size_t /*output*/, size_t count) { written += count; });
    }
    BOOST_TEST(out == bytes({1, 1, 1, 2, 2, 2}));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
