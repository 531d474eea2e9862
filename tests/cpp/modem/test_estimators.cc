// SPDX-License-Identifier: GPL-3.0-or-later
// Each of the modem's estimators alone, at the ends of the range that its header states.
#include <boost/test/unit_test.hpp>

#include "impaired_link.h"
#include "modem/estimators/dc_offset.h"
#include "modem/estimators/equalizer.h"
#include "modem/estimators/preamble_search.h"

namespace gr::voronoi::modem::testing {
BOOST_AUTO_TEST_SUITE(estimators)

constexpr uint32_t payload_symbols = 16000;

// Time zero is `lead` symbols before the preamble.
matched_filter heard(const impairments& channel, double lead = 0, unsigned seed = 1)
{
    std::mt19937 random(seed);
    const auto samples = impair(transmit(1, payload_symbols, 2, random).samples, channel, random);
    matched_filter signal(2);
    signal.load(samples.data(), samples.size(), channel.delay + 2 * (guard_symbols - lead), 0,
                false);
    return signal;
}

impairments at_snr(double snr_db)
{
    impairments channel;
    channel.snr_db = snr_db;
    return channel;
}

// Each known symbol times gain(position), plus noise.
template <class Gain>
std::vector<sample> received_as(const std::vector<known_symbol>& known, float noise, Gain gain)
{
    std::mt19937 random(1);
    std::normal_distribution<float> normal(0, std::sqrt(noise / 2));
    std::vector<sample> values;
    values.reserve(known.size());
    for (const auto& [position, value] : known) {
        values.push_back(value * sample(gain(static_cast<double>(position))) +
                         sample{normal(random), normal(random)});
    }
    return values;
}

BOOST_AUTO_TEST_CASE(the_preamble_is_found_at_3_db_and_not_in_a_payload)
{
    for (unsigned seed = 0; seed < 10; ++seed) {
        const double lead = 50.13 * seed + 1;
        BOOST_CHECK_SMALL(find_preamble(heard(at_snr(3), lead, seed)).value() - lead, 0.5);
        BOOST_TEST(!find_preamble(heard(at_snr(20), -1000, seed)));
    }
}

BOOST_AUTO_TEST_CASE(the_carrier_frequency_is_found_to_a_step_of_its_grid)
{
    for (const double cycles : {-0.12, 0.0031, 0.12}) {
        auto channel = at_snr(5);
        channel.frequency = cycles;
        BOOST_CHECK_SMALL(preamble_frequency(heard(channel)).value() - 2 * pi * cycles, 0.008);
    }
    BOOST_TEST(!preamble_frequency(heard(at_snr(20), -1000)));

    const auto known = known_symbols(0);
    const auto found = residual_tone(
        known, received_as(known, 0.01F, [](double t) { return std::polar(2.0, 1 - 0.011 * t); }));
    BOOST_CHECK_SMALL(found.frequency + 0.011, 2e-4);
    BOOST_CHECK_SMALL(std::abs(found.gain - std::polar(2.0, 1.0)), 0.06);
}

BOOST_AUTO_TEST_CASE(the_clock_is_fitted_from_a_third_of_a_symbol_away)
{
    for (const int sign : {-1, 1}) {
        auto channel = at_snr(15);
        channel.drift = sign * 300e-6;
        const auto clock =
            fit_clock(heard(channel, sign * 0.3), known_symbols(payload_symbols), {});
        BOOST_CHECK_SMALL(clock.offset - sign * 0.3, 0.03);
        BOOST_CHECK_SMALL(clock.drift - channel.drift, 4e-6);
    }
}

BOOST_AUTO_TEST_CASE(the_tracker_follows_a_moving_gain_and_leaves_the_noise)
{
    const auto known = known_symbols(payload_symbols);
    const auto gain = [](double t) {
        return std::polar(1 + 0.2 * std::sin(t / 3000), 0.002 * t + 0.5 * std::sin(t / 1000));
    };
    const auto values = received_as(known, 0.01F, gain);
    const auto track = track_closely(known, values);
    double error = 0;
    for (size_t i = 0; i < known.size(); ++i) {
        error += std::norm(
            track.correction[i] * sample(gain(static_cast<double>(known[i].position))) - 1.0F);
    }
    BOOST_TEST(error / static_cast<double>(known.size()) < 0.002);
    BOOST_CHECK_SMALL(track.frequency - 0.002, 1e-4);
    BOOST_CHECK_CLOSE(residual_power(known, values, track), 0.011, 20);
}

BOOST_AUTO_TEST_CASE(the_dc_tone_is_measured_and_removed)
{
    const auto known = known_symbols(payload_symbols);
    auto values = received_as(known, 1e-4F, [](double) { return std::complex<double>(1); });
    const dc_tone added{-0.3, {0.02, -0.01}};
    for (size_t i = 0; i < known.size(); ++i) {
        values[i] += sample(added.at(known[i].position));
    }
    const std::vector<sample> ones(known.size(), 1);
    const carrier_track track{ones, ones};
    BOOST_CHECK_SMALL(
        std::abs(remove_dc(known, values, track, added.step).amplitude - added.amplitude), 1e-3);
    BOOST_CHECK_CLOSE(residual_power(known, values, track), 1e-4, 15);
}

BOOST_AUTO_TEST_CASE(the_equalizer_undoes_a_late_echo_and_spends_few_taps_without_one)
{
    const auto known = known_symbols(payload_symbols);
    for (const double echo_delay : {0.0, 5.7}) {
        auto channel = at_snr(30);
        channel.echo_delay = echo_delay;
        const auto half_symbols =
            heard(channel).along(-0.5 * equalizer::past, 0.5, 2 * known.back().position + 100);
        const equalizer filter(half_symbols, known, std::vector<sample>(known.size(), 1));
        double error = 0;
        for (const auto& [position, value] : known) {
            error += std::norm(filter.at(half_symbols, position) - value) /
                     static_cast<double>(known.size());
        }
        BOOST_TEST(error < 1.3e-3);
        BOOST_TEST((filter.error_inflation() < 1.05) == (echo_delay == 0));
    }
}

BOOST_AUTO_TEST_CASE(the_level_and_the_share_on_the_rails_are_those_of_a_clipped_gaussian)
{
    std::mt19937 random(1);
    std::normal_distribution<float> normal(0, 0.01F);
    std::vector<sample> samples(8000);
    std::generate(samples.begin(), samples.end(), [&] {
        return sample{normal(random), normal(random)};
    });
    BOOST_CHECK_CLOSE(measure_level(samples.data(), samples.size()).power, 2e-4, 4);
    BOOST_TEST(measure_level(samples.data(), samples.size()).clipped == 0);
    for (sample& value : samples) {
        value = {std::clamp(value.real(), -0.02F, 0.02F), std::clamp(value.imag(), -0.02F, 0.02F)};
    }
    BOOST_CHECK_CLOSE(measure_level(samples.data(), samples.size()).clipped,
                      std::erfc(std::sqrt(2.0)), 12);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi::modem::testing
