// SPDX-License-Identifier: GPL-3.0-or-later
// The burst code, and packets in a frame.
#include <boost/test/unit_test.hpp>

#include "fec/reed_solomon.h"
#include "modem/payload/packets.h"

#include <algorithm>
#include <random>

namespace gr::voronoi::modem {
BOOST_AUTO_TEST_SUITE(payloads)

std::vector<uint8_t> any_bytes(size_t count, std::mt19937& random)
{
    std::vector<uint8_t> bytes(count);
    std::generate(bytes.begin(), bytes.end(), std::ref(random));
    return bytes;
}

BOOST_AUTO_TEST_CASE(the_burst_code_mends_as_many_words_as_it_says_and_no_more)
{
    std::mt19937 random(1);
    for (int trial = 0; trial < 200; ++trial) {
        const size_t correctable = 7 + random() % 26;
        const reed_solomon code(correctable);
        auto sent = any_bytes(300 + random() % 3000, random);
        code.encode(sent.data(), sent.size());

        // Words count from the end, and the first may be half of one.
        std::vector<size_t> ends;
        for (size_t end = 2 - sent.size() % 2; end <= sent.size(); end += 2) {
            ends.push_back(end);
        }
        std::shuffle(ends.begin() + trial % 2, ends.end(), random);
        const size_t errors = trial % 3 == 0 ? random() % correctable : correctable + trial % 3 - 1;
        auto received = sent;
        for (size_t i = 0; i < errors; ++i) {
            received[ends[i] - 1] ^= 1 + random() % 255;
            received[ends[i] - std::min<size_t>(ends[i], 2)] ^= ends[i] > 1 ? random() % 256 : 0;
        }
        const auto damaged = received;
        BOOST_REQUIRE(code.correct(received.data(), received.size()) == (errors <= correctable));
        BOOST_REQUIRE(received == (errors <= correctable ? sent : damaged));
    }
}

BOOST_AUTO_TEST_CASE(exactly_the_packets_in_good_blocks_come_out)
{
    std::mt19937 random(2);
    for (int trial = 0; trial < 2000; ++trial) {
        const size_t block = min_packet_block_bytes + random() % 30;
        std::vector<packet> packets(1 + random() % 12);
        size_t total = 0;
        for (packet& one : packets) {
            one = any_bytes(1 + (random() % 100 >> random() % 5), random);
            total += packet_field_bytes + one.size();
        }
        auto payload = join_packets(packets, block);
        std::vector<bool> is_good(blocks_for_packets(total, block));
        BOOST_REQUIRE_EQUAL(is_good.size(), (payload.size() + block - 1) / block);
        std::generate(is_good.begin(), is_good.end(),
                      [&] { return trial % 2 == 0 || random() % 5 != 0; });
        for (size_t i = 0; i < payload.size(); ++i) {
            payload[i] = is_good[i / block] ? payload[i] : random();
        }

        std::vector<packet> expected;
        size_t start = 0;
        for (const packet& one : packets) {
            const size_t end = start + packet_field_bytes + one.size();
            const auto first =
                is_good.begin() + static_cast<ptrdiff_t>(blocks_for_packets(start + 1, block) - 1);
            if (std::all_of(
                    first, is_good.begin() + static_cast<ptrdiff_t>(blocks_for_packets(end, block)),
                    [](bool good) { return good; })) {
                expected.push_back(one);
            }
            start = end;
        }
        BOOST_REQUIRE(split_packets(payload, block, is_good) == expected);
    }
}

BOOST_AUTO_TEST_CASE(any_payload_splits_into_no_more_than_it_holds)
{
    std::mt19937 random(3);
    for (int trial = 0; trial < 20000; ++trial) {
        auto payload = any_bytes(1 + random() % 200, random);
        std::for_each(payload.begin(), payload.end(),
                      [&](uint8_t& byte) { byte = random() % 4 == 0 ? byte % 24 : 0; });
        std::vector<bool> is_good(13);
        std::generate(is_good.begin(), is_good.end(), [&] { return random() % 4 != 0; });
        size_t total = 0;
        for (const packet& one : split_packets(payload, min_packet_block_bytes, is_good)) {
            BOOST_REQUIRE(!one.empty());
            total += packet_field_bytes + one.size();
        }
        BOOST_REQUIRE(total <= payload.size());
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi::modem
