// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include "llr/extrinsic_llr.h"

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(llrs)

constexpr size_t symbols = 37;

std::vector<float> demodulate(const scheme& scheme,
                              const level_bits& sent,
                              const std::vector<sample>& received,
                              double snr_db,
                              receiver_mode mode)
{
    symbol_buffer buffer(scheme);
    buffer.begin(symbols);
    const observation seen = buffer.observe(received.data(), snr_db, mode);
    std::vector<float> all;
    for (size_t level = 0; level < sent.size(); ++level) {
        all.resize(all.size() + sent[level].size());
        make_demodulator(scheme, level, mode)->llr(seen, &all[all.size() - sent[level].size()]);
        buffer.add_level(level, sent[level].data());
    }
    return all;
}

BOOST_AUTO_TEST_CASE(coordinates_in_any_order_keep_the_priors_of_their_axes)
{
    const auto labels = labeling::gray(make_constellation("trellis-5+2"));
    std::vector<float> y(2 * symbols);
    std::vector<float> noise(y.size());
    std::vector<uint32_t> order(y.size());
    for (size_t i = 0; i < y.size(); ++i) {
        y[i] = 0.43F * static_cast<float>(i);
        noise[i] = 0.5F + static_cast<float>(i * i % 41);
        order[i] = i < 40 ? i * 7 % 40 / 2 + i % 2 * 20 : i;
    }
    const std::vector<int32_t> coset(y.size());
    const observation seen{y.data(), coset.data(), symbols, 41, noise.data()};
    on_each_instruction_set("priors", [&] {
        const auto soft = make_prior_demodulator(*labels);
        std::vector<float> llr(5 * y.size());
        soft->llr(seen, llr.data());
        const auto rows = soft->llr_by_bit(seen, order.data(), order.size(), 4);
        BOOST_TEST((rows.data == nullptr) == (instruction_set() == "plain"));
        for (size_t i = 0; rows.data != nullptr && i < llr.size(); ++i) {
            const float wanted = std::clamp(llr[5 * order[i / 5] + i % 5], -4.0F, 4.0F);
            BOOST_TEST(std::abs(rows.data[i % 5 * rows.stride + i / 5] - wanted) < 1e-3F);
        }
    });
}

BOOST_AUTO_TEST_CASE(every_demodulator_matches_the_plain_path_and_the_bits_sent)
{
    for (const char* name :
         {"e8-24-hybrid", "e8-24-gray", "e8-32-sp", "d4-13-gray", "bw16-92-gray", "leech-96-deep",
          "trellis-8-deep", "qam-256-gray", "qam-256-sp", "qam-512-hybrid"}) {
        const scheme scheme(named_labels(name), {});
        const double snr_db = 3.01 * scheme.rate() + 3;
        const level_bits sent = random_levels(*scheme.labels(), symbols);
        const auto received = with_noise(modulate(scheme, sent, symbols), snr_db);
        std::vector<uint8_t> bits;
        for (const auto& level : sent) {
            bits.insert(bits.end(), level.begin(), level.end());
        }
        for (const auto mode : {receiver_mode::best, receiver_mode::paper}) {
            std::vector<float> plain;
            on_each_instruction_set(name, [&] {
                const auto llr = demodulate(scheme, sent, received, snr_db, mode);
                plain = plain.empty() ? llr : plain;
                size_t apart = 0;
                size_t wrong = 0;
                for (size_t i = 0; i < llr.size(); ++i) {
                    const float tolerance = 1e-3F * (1 + std::abs(plain[i]));
                    apart += std::abs(llr[i] - plain[i]) <= tolerance ? 0 : 1;
                    wrong += (llr[i] > 0) == (bits[i] == 1) ? 0 : 1;
                }
                BOOST_TEST(apart == 0U);
                BOOST_TEST(wrong < llr.size() / 5);
            });
        }
    }
}

BOOST_AUTO_TEST_CASE(extrinsic_llrs_match_the_plain_path_and_gain_from_priors)
{
    for (const char* name : {"e8-24-gray", "bw16-92-gray", "qam-512-gray", "trellis-6-gray"}) {
        const scheme scheme(named_labels(name), {});
        const double snr_db = 3.01 * scheme.rate();
        const level_bits sent = random_levels(*scheme.labels(), symbols);
        const auto received = with_noise(modulate(scheme, sent, symbols), snr_db);
        symbol_buffer buffer(scheme);
        buffer.begin(symbols);
        const observation seen = buffer.observe(received.data(), snr_db, receiver_mode::best);
        const auto demap = [&](float trust) {
            std::vector<float> priors(sent[0].size());
            std::transform(sent[0].begin(), sent[0].end(), priors.begin(),
                           [=](uint8_t bit) { return bit != 0 ? trust : -trust; });
            std::vector<float> llr(priors.size());
            const auto demodulator = make_extrinsic_demodulator(*scheme.labels(), llr_horizon);
            demodulator->observe(seen);
            demodulator->llr(0, symbols, priors.data(), llr.data());
            return std::inner_product(llr.begin(), llr.end(), sent[0].begin(), 0.0, std::plus<>(),
                                      [](float own, uint8_t bit) { return bit != 0 ? own : -own; });
        };
        std::optional<double> plain;
        on_each_instruction_set(name, [&] {
            const double agreement = demap(3);
            plain = plain.value_or(agreement);
            BOOST_TEST(std::abs(agreement - *plain) < 0.1);
            BOOST_TEST(agreement > demap(0));
        });
    }
}

BOOST_AUTO_TEST_CASE(qam_agrees_with_a_sum_over_all_points)
{
    constexpr size_t bits = 4;
    constexpr double snr_db = 9;
    const scheme scheme(named_labels("qam-16-gray"), {});
    level_bits every_label(1);
    for (size_t i = 0; i < bits << bits; ++i) {
        every_label[0].push_back((i / bits >> i % bits) & 1);
    }
    const auto points = modulate(scheme, every_label, 1 << bits);
    const level_bits sent = random_levels(*scheme.labels(), symbols);
    const auto received = with_noise(modulate(scheme, sent, symbols), snr_db);
    on_each_instruction_set("16-QAM", [&] {
        const auto llr = demodulate(scheme, sent, received, snr_db, receiver_mode::best);
        for (size_t i = 0; i < llr.size(); ++i) {
            double likelihood[2] = {};
            for (size_t label = 0; label < points.size(); ++label) {
                likelihood[(label >> i % bits) & 1] += std::exp(
                    -std::norm(received[i / bits] - points[label]) * std::pow(10, snr_db / 10));
            }
            BOOST_TEST(std::abs(llr[i] - std::log(likelihood[1] / likelihood[0])) < 0.02);
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
