// SPDX-License-Identifier: GPL-3.0-or-later
// The synchronizer on Gaussian symbols, and seeded fuzzing of all that reads the air.
#include <boost/test/unit_test.hpp>

#include "impaired_link.h"
#include "modem/payload/header_code.h"

#include <cstring>

namespace gr::voronoi::modem::testing {
namespace {

constexpr uint32_t full = 32400;

impairments rough_channel(double snr_db)
{
    impairments channel;
    channel.snr_db = snr_db;
    channel.frequency = 0.02;
    channel.drift = 50e-6;
    channel.phase_walk = 1e-3;
    channel.dc = {0.3, -0.2};
    return channel;
}

// The worst of two frames, whose reported figures must also be right.
double loss_db(const impairments& channel, uint32_t symbols = full)
{
    std::mt19937 random(1);
    const auto sent = transmit(2, symbols, channel.sps, random);
    const auto detected = receive(impair(sent.samples, channel, random), channel.sps);
    const auto snr_db = true_snr_db(sent, detected);
    BOOST_REQUIRE_EQUAL(detected.size(), 2);
    BOOST_CHECK_SMALL(detected[0].snr_db - snr_db[0], 0.6);
    BOOST_CHECK_SMALL(detected[0].frequency - channel.frequency, 3e-5);
    BOOST_CHECK_SMALL(detected[0].drift - channel.drift, symbols == full ? 5e-6 : 5e-5);
    return channel.snr_db - std::min(snr_db[0], snr_db[1]);
}

void check_sane(const std::vector<reception>& detections)
{
    for (const auto& detected : detections) {
        BOOST_REQUIRE(std::isfinite(detected.snr_db));
        BOOST_REQUIRE_EQUAL(detected.symbols.size(), detected.what == detection::kind::frame
                                                         ? detected.header.payload_symbols
                                                         : 0);
    }
}

} // namespace

BOOST_AUTO_TEST_SUITE(synchronization)

BOOST_AUTO_TEST_CASE(the_filters_are_good_for_50_db)
{
    std::mt19937 random(1);
    const auto sent = transmit(1, full, 2, random);
    BOOST_TEST(true_snr_db(sent, receive(impair(sent.samples, {}, random), 2))[0] > 50);
}

BOOST_AUTO_TEST_CASE(little_is_lost_against_the_ideal_link)
{
    BOOST_TEST(loss_db(rough_channel(4)) < 0.3);
    BOOST_TEST(loss_db(rough_channel(17)) < 0.2);
    BOOST_TEST(loss_db(rough_channel(23)) < 0.3);
    BOOST_TEST(loss_db(rough_channel(32)) < 0.55);
    BOOST_TEST(loss_db(rough_channel(23), 1024) < 1);
}

BOOST_AUTO_TEST_CASE(echoes_are_equalized)
{
    auto channel = rough_channel(32);
    for (const double delay : {0.4, 1.5, 5.7}) {
        channel.echo_delay = delay;
        BOOST_TEST(loss_db(channel) < 1);
    }
}

BOOST_AUTO_TEST_CASE(the_stated_ranges_hold)
{
    for (const int sign : {-1, 1}) {
        auto channel = rough_channel(23);
        channel.sps = sign < 0 ? 2 : 3;
        channel.frequency = sign * 0.35;
        channel.drift = sign * 300e-6;
        channel.gain = std::pow(1e6, sign);
        BOOST_TEST(loss_db(channel) < 0.3);
    }
}

BOOST_AUTO_TEST_CASE(a_preamble_is_found_at_every_delay_and_however_the_input_is_cut)
{
    std::mt19937 random(2);
    const auto sent = transmit(1, 1024, 2, random);
    auto channel = rough_channel(10);
    // The search works in stretches of 1024 samples.
    for (int step = 0; step < 100; ++step) {
        channel.delay = 955 + 0.27 * step;
        const auto samples = impair(sent.samples, channel, random);
        const auto detected = receive(samples, 2);
        BOOST_REQUIRE_EQUAL(detected.size(), 1);
        BOOST_TEST(true_snr_db(sent, detected)[0] > 8);
        BOOST_TEST((receive(samples, 2, 1 + random() % 50).at(0).symbols == detected[0].symbols));
    }
}

BOOST_AUTO_TEST_CASE(a_frame_is_delivered_without_any_sample_after_it)
{
    std::mt19937 random(3);
    const auto sent = transmit(1, 1024, 2, random);
    frame_search receiver = search_at(2);
    receiver.push(sent.samples.data(), sent.samples.size());
    BOOST_TEST((receiver.next().value().what == detection::kind::frame));
}

BOOST_AUTO_TEST_CASE(the_header_code_mends_scattered_errors)
{
    std::mt19937 random(4);
    for (int trial = 0; trial < 200; ++trial) {
        header_bytes bytes;
        std::generate(bytes.begin(), bytes.end(), std::ref(random));
        auto points = encode_header(bytes, header_symbols);
        for (int error = 0; error < 17; ++error) {
            auto& point = points[random() % points.size()];
            point = std::conj(point);
        }
        BOOST_REQUIRE(decode_header(points) == bytes);
    }
}

BOOST_AUTO_TEST_CASE(fuzzed_headers_are_refused_or_in_range)
{
    std::mt19937 random(5);
    const auto any_size = [&] { return static_cast<uint32_t>(random()) >> (random() % 32); };
    int accepted = 0;
    for (int trial = 0; trial < 100000; ++trial) {
        auto bytes = pack_header({format_version, any_size(), any_size(), any_size(), any_size(),
                                  8U << (random() % 8), random() % 2 == 0, random() % 2 == 0});
        if (const auto header = unpack_header(bytes)) {
            ++accepted;
            BOOST_REQUIRE(header->payload_symbols > 0 &&
                          header->payload_symbols <= max_payload_symbols);
            BOOST_REQUIRE(header->payload_bytes > 0 &&
                          header->payload_bytes <= 4 * header->payload_symbols);
            BOOST_REQUIRE(header->pilot_period <= max_pilot_period);
            BOOST_REQUIRE(pack_header(*header) == bytes);
        }
        bytes[random() % bytes.size()] ^= 1 + random() % 255;
        BOOST_REQUIRE(!unpack_header(bytes));
    }
    BOOST_TEST(accepted > 1000);
}

BOOST_AUTO_TEST_CASE(fuzzed_recordings_give_sane_frames)
{
    std::mt19937 random(6);
    size_t frames = 0;
    for (int trial = 0; trial < 300; ++trial) {
        const int sps = 2 + static_cast<int>(random() % 3);
        auto samples = transmit(2, 1 + (random() % 3000 >> random() % 8), sps, random).samples;
        for (size_t edits = random() % 4; edits > 0 && !samples.empty(); --edits) {
            const size_t start = random() % samples.size();
            const auto first = samples.begin() + static_cast<ptrdiff_t>(start);
            const auto last = first + static_cast<ptrdiff_t>(random() % (samples.size() - start) >>
                                                             random() % 10);
            const float gain = std::pow(10.0F, static_cast<float>(random() % 80) - 42);
            switch (random() % 5) {
            case 0:
                samples.erase(first, last);
                break;
            case 1:
                samples.erase(first, samples.end());
                break;
            case 2:
                std::fill(first, last, gain);
                break;
            case 3:
                std::for_each(first, samples.end(), [&](sample& value) { value *= gain; });
                break;
            default: // any bits, infinities and NaNs among them
                std::for_each(first, last, [&](sample& value) {
                    const uint64_t bits = uint64_t{random()} << 32U | random();
                    std::memcpy(static_cast<void*>(&value), &bits, sizeof bits);
                });
            }
        }
        const auto detected = receive(samples, sps, 1 + random() % 5000);
        check_sane(detected);
        frames += std::count_if(detected.begin(), detected.end(),
                                [](const reception& one) { return !one.symbols.empty(); });
    }
    BOOST_TEST(frames > 200);
}

BOOST_AUTO_TEST_CASE(a_header_that_promises_more_than_comes_hides_no_later_frame)
{
    std::mt19937 random(7);
    auto samples = transmit(1, 100000, 2, random).samples;
    samples.resize(2000);
    const auto honest = transmit(1, 1024, 2, random).samples;
    samples.insert(samples.end(), honest.begin(), honest.end());
    const auto detected = receive(samples, 2);
    check_sane(detected);
    BOOST_TEST(detected.at(0).snr_db < 10);
    BOOST_TEST(detected.at(1).snr_db > 40);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi::modem::testing
