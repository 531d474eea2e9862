// SPDX-License-Identifier: GPL-3.0-or-later
// The fast filters against their plain sums, on each instruction set.
#include <boost/test/unit_test.hpp>

#include "modem/dsp/matched_filter.h"
#include "modem/dsp/spectrum.h"

#include <hwy/targets.h>

#include <random>

namespace gr::voronoi::modem::testing {
BOOST_AUTO_TEST_SUITE(filters)

std::vector<sample> white_noise(size_t count)
{
    std::mt19937 random(3);
    std::normal_distribution<float> normal(0, std::sqrt(0.5F));
    std::vector<sample> samples(count);
    for (sample& value : samples) {
        value = {normal(random), normal(random)};
    }
    return samples;
}

template <class Check>
void on_each_target(Check check)
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        check();
    }
    hwy::SetSupportedTargetsForTest(0);
}

BOOST_AUTO_TEST_CASE(a_bank_gives_its_sums_inside_the_samples_and_zero_outside)
{
    const auto samples = white_noise(3000);
    const auto tap = [](size_t phase, size_t i) {
        return std::cos(static_cast<double>(phase + 3 * i * i));
    };
    on_each_target([&] {
        for (const size_t length : {8, 24}) {
            const filter_bank bank(4, length, tap);
            for (const double step : {0.5, 1.0, 1.375, -1.125}) {
                const double start = step > 0 ? -6.9 : 3003.1;
                std::vector<sample> out(2701);
                bank.run(samples, start, step, out.size(), out.data());
                for (size_t k = 0; k < out.size(); ++k) {
                    const double place = start + static_cast<double>(k) * step;
                    const auto quarters = static_cast<size_t>(4 * std::max(place, 0.0));
                    const bool is_inside = place >= 0 && quarters / 4 + length <= samples.size();
                    sample sum;
                    for (size_t i = 0; is_inside && i < length; ++i) {
                        sum += samples[quarters / 4 + i] * static_cast<float>(tap(quarters % 4, i));
                    }
                    BOOST_REQUIRE_SMALL(std::abs(out[k] - sum), 1e-4F);
                }
            }
        }
    });
}

BOOST_AUTO_TEST_CASE(an_inner_product_is_its_sum)
{
    const auto samples = white_noise(4200);
    on_each_target([&] {
        for (const size_t count : {0, 5, 37, 4111}) {
            std::complex<double> sum;
            for (size_t i = 0; i < count; ++i) {
                sum += std::conj(samples[i]) * samples[i + 7];
            }
            BOOST_TEST(std::abs(inner_product(samples.data(), &samples[7], count) - sum) < 1e-3);
        }
    });
}

// The plain sum has the whole pulse, so the error includes that of cutting it off.
BOOST_AUTO_TEST_CASE(the_matched_filter_is_good_for_50_db_at_any_rate_and_past_both_ends)
{
    constexpr double origin = 10.3;
    constexpr sweep carrier{0.7, 1e-6};
    for (const pulse_shape pulse : {pulse_shape{0.05, 64}, pulse_shape{0.25, 24}}) {
        for (const double sps : {1.29, 2.07, 2.6, 7.3, 33.0}) {
            const auto samples = white_noise(static_cast<size_t>(1900 * sps));
            matched_filter filter(sps, pulse);
            filter.load(samples, origin, carrier);
            const auto values = filter.along(-30, 49.37, 41);
            double error = 0;
            for (size_t k = 0; k < values.size(); ++k) {
                std::complex<double> sum;
                for (size_t i = 0; i < samples.size(); ++i) {
                    const double time = (static_cast<double>(i) - origin) / sps;
                    sum += std::complex<double>(samples[i]) *
                           std::polar(1 / sps, -carrier.phase_at(time)) *
                           pulse.at(time + 30 - 49.37 * static_cast<double>(k));
                }
                error += std::norm(sum - std::complex<double>(values[k]));
            }
            BOOST_TEST(error < 1e-5 * energy_of(values.data(), values.size()));
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi::modem::testing
