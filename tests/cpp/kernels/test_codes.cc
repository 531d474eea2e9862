// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(codes)

struct round_trip {
    decoding report;
    bool correct;
};

template <class Channel>
round_trip send(const component_code& code, schedule order, Channel llrs_of)
{
    const auto coder = code.make_codec(order);
    const auto information = random_below(2, code.information_bits());
    std::vector<uint8_t> word(code.length());
    coder->encode(information.data(), word.data());
    std::vector<uint8_t> found_word(word.size());
    std::vector<uint8_t> found(information.size());
    const decoding report = coder->decode(llrs_of(word).data(), found_word.data(), found.data());
    return {report, found == information && found_word == word};
}

auto bpsk(double es_n0_db)
{
    return [=](const std::vector<uint8_t>& word) {
        const auto noise = with_noise(std::vector<sample>(word.size()), es_n0_db);
        const auto gain = static_cast<float>(4 * std::pow(10, es_n0_db / 10));
        std::vector<float> llr(word.size());
        for (size_t i = 0; i < word.size(); ++i) {
            llr[i] = gain * ((word[i] == 1 ? 1.0F : -1.0F) + noise[i].real());
        }
        return llr;
    };
}

// Rate 2/3 reaches capacity at -0.7 dB.
BOOST_AUTO_TEST_CASE(ldpc_decoders_keep_pace_with_floating_point_and_admit_failure)
{
    constexpr int iterations = 30;
    const auto exact = dvbs2_code("2/3", "short", iterations, arithmetic::floating_point);
    const auto quasi_cyclic = dvbs2_code("2/3", "short", iterations);
    const auto sparse = ldpc_code(dvbs2_parity_checks("2/3", "short"), exact->length(), iterations);
    for (const auto order : {schedule::layered, schedule::flooding}) {
        const round_trip reference = send(*exact, order, bpsk(1));
        BOOST_TEST(reference.correct);
        for (const auto& code : {quasi_cyclic, sparse}) {
            on_each_instruction_set(code->name(), [&] {
                const round_trip good = send(*code, order, bpsk(1));
                BOOST_TEST((good.correct && good.report.converged));
                BOOST_TEST(std::abs(good.report.iterations - reference.report.iterations) <= 3);
                const round_trip bad = send(*code, order, bpsk(-2));
                BOOST_TEST((!bad.correct && !bad.report.converged));
            });
        }
    }
}

BOOST_AUTO_TEST_CASE(bch_corrects_exactly_what_it_promises)
{
    constexpr int correctable = 8;
    const auto code = bch_code(5001, correctable);
    for (int errors = 0; errors <= correctable + 1; ++errors) {
        const round_trip result = send(*code, schedule::layered, [&](const auto& word) {
            auto llr = bpsk(40)(word);
            for (int error = 0; error < errors; ++error) {
                llr[error * 625] *= -1;
            }
            return llr;
        });
        BOOST_TEST(result.correct == (errors <= correctable));
        BOOST_TEST(result.report.converged == result.correct);
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
