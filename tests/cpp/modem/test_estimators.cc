// SPDX-License-Identifier: GPL-3.0-or-later
// Each of the modem's estimators alone, at the ends of the range that its header states.
#include <boost/test/unit_test.hpp>

#include "impaired_link.h"
#include "modem/dsp/clicks.h"
#include "modem/single_carrier/estimators/distortion.h"
#include "modem/single_carrier/estimators/equalizer.h"
#include "modem/single_carrier/estimators/front_end.h"
#include "modem/single_carrier/estimators/gain_steps.h"
#include "modem/single_carrier/estimators/preamble_search.h"

#include <numeric>

namespace gr::voronoi::modem::testing {
BOOST_AUTO_TEST_SUITE(estimators)

constexpr uint32_t payload_symbols = 16000;

std::vector<sample> samples_of(const impairments& channel, unsigned seed = 1)
{
    std::mt19937 random(seed);
    auto samples = impair(transmit(1, payload_symbols, 2, random).samples, channel, random);
    normalize(samples);
    return samples;
}

// Time zero is `lead` symbols before the preamble.
matched_filter heard(const impairments& channel, double lead = 0, unsigned seed = 1)
{
    matched_filter signal(2);
    signal.load(samples_of(channel, seed), channel.delay + 2 * (guard_symbols - lead), {});
    return signal;
}

training whole_frame(double noise = 0)
{
    training frame = training_of({format_version, 77, 0, 1, payload_symbols, 32, false, false});
    frame.noise = noise;
    frame.trust.resize(anchor_of(frame.known.size()), 1);
    return frame;
}

double power_of(const std::vector<sample>& values)
{
    double sum = 0;
    for (const sample value : values) {
        sum += std::norm(value);
    }
    return sum / static_cast<double>(values.size());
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

BOOST_AUTO_TEST_CASE(the_preamble_is_found_at_1_db_and_not_in_a_payload)
{
    const auto search = [](const matched_filter& signal) {
        return find_preamble(signal.along(0, 0.5, search_points).data());
    };
    auto channel = at_snr(1);
    channel.frequency = 0.1;
    for (unsigned seed = 0; seed < 10; ++seed) {
        const double lead = 50.13 * seed + 1;
        const auto match = search(heard(channel, lead, seed)).value();
        BOOST_CHECK_SMALL(match.time - lead, 0.5);
        BOOST_CHECK_SMALL(match.frequency - 0.2 * pi, 0.4);
        BOOST_TEST(!search(heard(at_snr(20), -1000, seed)));
    }
}

BOOST_AUTO_TEST_CASE(the_carrier_and_its_drift_are_found_from_the_pilots)
{
    const training frame = whole_frame(0.3);
    const sweep sent{-1e-3, 4e-6};
    anchors gains = observed_gains(frame, received_as(frame.known, 0.3F, [&](double t) {
                                       return std::polar(1.0, 1 + sent.phase_at(t));
                                   }));
    const sweep coarse = coarse_sweep(gains, 32);
    BOOST_CHECK_SMALL(coarse.frequency_at(16000) - sent.frequency_at(16000), 0.1 / 32);
    rotate(gains, -coarse);
    const sweep fine = coarse + fine_sweep(gains, 32, 0.3);
    BOOST_CHECK_CLOSE(fine.chirp, sent.chirp, 0.2);
    BOOST_CHECK_SMALL(fine.frequency - sent.frequency, 5e-5);

    gains = observed_gains(frame, received_as(frame.known, 0.01F, [](double t) {
                               return std::polar(2.0, 1 - 0.011 * t);
                           }));
    const auto found = strongest_tone(gains, -0.01, 0.002, 200);
    BOOST_CHECK_SMALL(found.frequency + 0.011, 1e-5);
    BOOST_CHECK_SMALL(std::abs(found.gain - std::polar(2.0, 1.0)), 0.06);
}

BOOST_AUTO_TEST_CASE(the_clock_is_fitted_from_a_third_of_a_symbol_away)
{
    for (const int sign : {-1, 1}) {
        auto channel = at_snr(sign < 0 ? 2 : 15);
        channel.drift = sign * 300e-6;
        training frame = whole_frame();
        const auto clock = fit_clock(heard(channel, sign * 0.3), frame, {}).clock;
        BOOST_CHECK_SMALL(clock.offset - sign * 0.3, 0.06);
        BOOST_CHECK_SMALL(clock.drift - channel.drift, 8e-6);
    }
}

BOOST_AUTO_TEST_CASE(the_tracker_follows_a_moving_gain_and_leaves_the_noise)
{
    const training frame = whole_frame(0.01);
    const auto gain = [](double t) {
        return std::polar(1 + 0.2 * std::sin(t / 3000), 0.002 * t + 0.5 * std::sin(t / 1000));
    };
    const auto values = received_as(frame.known, 0.01F, gain);
    const auto track = track_gain(frame, values);
    std::vector<sample> ones(frame.known.back().position);
    for (size_t i = 0; i < ones.size(); ++i) {
        ones[i] = sample(gain(static_cast<double>(i)));
    }
    undo_gain(track.correction, track.breaks, ones);
    std::for_each(ones.begin(), ones.end(), [](sample& value) { value -= 1; });
    BOOST_TEST(power_of(ones) < 0.002);
    BOOST_CHECK_CLOSE(power_of(errors_of(frame, values, track.held_out)), 0.011, 20);
}

BOOST_AUTO_TEST_CASE(images_a_leak_dc_and_a_tone_are_all_taken_off)
{
    const training frame = whole_frame(0.1);
    const sweep carrier{0.3, 0};
    readings seen{received_as(frame.known, 1e-3F, [](double) { return std::complex<double>(1); }),
                  std::vector<sample>(frame.known.size())};
    std::vector<sample> mirror;
    for (size_t i = 0; i < frame.known.size(); ++i) {
        const auto t = static_cast<float>(frame.known[i].position);
        sample& value = seen.values[i];
        value += sample(0, 0.1F) * std::conj(frame.known[i].value) + 0.3F;
        mirror.push_back(std::conj(value) * std::polar(1.0F, -0.6F * t));
        value += 0.1F * mirror.back() + std::polar(0.05F, -0.3F * t) + std::polar(0.3F, 1.1F * t);
    }
    const front_end fit(frame, seen, mirror, {1.101}, carrier, {});
    BOOST_TEST(power_of(errors_of(frame, fit.cleaned(), fit.track().held_out)) < 1.15e-3);
}

BOOST_AUTO_TEST_CASE(the_equalizer_undoes_an_echo_and_a_clean_channel_needs_none)
{
    const training frame = whole_frame();
    for (const double echo_delay : {0.0, 5.7, -7.2}) {
        auto channel = at_snr(30);
        channel.echo_delay = echo_delay;
        const auto signal = heard(channel);
        const head_model head = model_head(signal, matched_filter(2), frame, {});
        BOOST_TEST(head.paths.empty() == (echo_delay == 0));
        const equalizer filter(head);
        const auto values = filter.read_known(signal, frame.known, {}).values;
        BOOST_TEST(power_of(errors_of(frame, values, track_gain(frame, values).held_out)) <
                   1.25e-3);
        // An echo a costs a linear equalizer (1 + a^2) / (1 - a^2).
        BOOST_CHECK_CLOSE(filter.noise_gain(), echo_delay == 0 ? 1 : 1.065, 2);
    }
}

BOOST_AUTO_TEST_CASE(clicks_are_mended_and_nothing_else_is_touched)
{
    const auto clean = samples_of(at_snr(25));
    auto samples = clean;
    BOOST_TEST(remove_clicks(samples, 2).empty());
    samples[5000] += 5.6F;
    samples[9000] += sample(0, 1.5F);
    samples[20000] += 4.0F;
    samples[20001] -= sample(1, 3);
    BOOST_TEST(remove_clicks(samples, 2).size() == 4);
    for (size_t i = 0; i < samples.size(); ++i) {
        BOOST_REQUIRE(std::abs(samples[i] - clean[i]) < 0.7F);
    }
}

BOOST_AUTO_TEST_CASE(steps_of_the_gain_are_found_where_there_are_some)
{
    const training frame = whole_frame();
    const auto steps_in = [&](auto gain) {
        std::mt19937 random(1);
        std::normal_distribution<float> normal(0, std::sqrt(0.5F));
        std::vector<sample> symbols(frame.known.back().position + 1);
        for (size_t i = 0; i < symbols.size(); ++i) {
            symbols[i] = sample{normal(random), normal(random)} *
                         static_cast<float>(gain(static_cast<double>(i)));
        }
        const auto received = received_as(frame.known, 0.01F, gain);
        for (size_t i = 0; i < received.size(); ++i) {
            symbols[frame.known[i].position] = received[i];
        }
        return find_gain_steps(frame, received, symbols, 0.01);
    };
    const auto found = steps_in([](double t) { return t >= 4321 && t < 9876 ? 1.41 : 1; });
    BOOST_REQUIRE_EQUAL(found.size(), 2);
    BOOST_CHECK_SMALL(found[0] - 4321, 32.0);
    BOOST_CHECK_SMALL(found[1] - 9876, 32.0);
    BOOST_TEST(steps_in([](double) { return 1.0; }).empty());
}

BOOST_AUTO_TEST_CASE(noise_is_not_taken_for_distortion)
{
    const training frame = whole_frame();
    const auto sent = received_as(frame.known, 1, [](double) { return 0.0; });
    std::vector<uint32_t> all(sent.size());
    std::iota(all.begin(), all.end(), 0);
    auto received = sent;
    for (size_t i = 0; i < sent.size(); ++i) {
        received[i] = 0.9F * sent[i] + 0.1F * frame.known[i].value;
    }
    const distortion fit = fit_distortion(received, sent, all, 3, {});
    BOOST_TEST(fit.power == 0);
    BOOST_CHECK_SMALL(std::abs(fit.gain - 0.9F), 0.02F);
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
