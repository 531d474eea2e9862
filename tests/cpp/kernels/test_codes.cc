// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc_decoder.h"
#include "harness.h"
#include "split_mix.h"
#include "text.h"

#include <optional>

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

// Rate 3/4, which reaches capacity at 0.4 dB. Its first layer meets a group twice.
base_graph graph_of_lift(int lift)
{
    base_graph graph{lift, 32, std::vector<std::vector<base_graph::edge>>(8), {}, 8, true};
    split_mix random(lift);
    for (int group = 0; group < graph.information_groups(); ++group) {
        for (const int step : {0, 1, 3, 4 + group % 3}) {
            graph.layers[(group + step) % 8].push_back(
                {group, static_cast<int>(random.below(lift))});
        }
    }
    graph.layers[0].push_back({0, (graph.layers[0][0].shift + 7) % lift});
    return graph;
}

std::vector<uint8_t> some_codeword(const base_graph& graph)
{
    const auto code = quasi_cyclic_code(graph);
    std::vector<uint8_t> word(code->length());
    code->make_codec(schedule::layered)
        ->encode(random_below(2, code->information_bits()).data(), word.data());
    return word;
}

BOOST_AUTO_TEST_CASE(min_sum_keeps_pace_with_floating_point_on_easy_words)
{
    for (const int lift : {64, 65, 96, 127, 360}) {
        const base_graph graph = graph_of_lift(lift);
        const auto sent = some_codeword(graph);
        for (const double es_n0_db : {2.5, 4.0, 12.0}) {
            const auto llr = bpsk(es_n0_db)(sent);
            std::vector<uint8_t> word(sent.size());
            const decoding exact =
                make_exact_decoder(expand(graph), sent.size(), 30, schedule::layered)
                    ->decode(llr.data(), word.data(), {});
            std::optional<int> plain_iterations;
            on_each_instruction_set(concat("lift ", lift, " at ", es_n0_db), [&] {
                const auto decoder = make_min_sum_decoder(graph, 30);
                // The second time, the messages of the first are still there.
                for (int time = 0; time < 2; ++time) {
                    word.assign(sent.size(), 2);
                    const decoding quick = decoder->decode(llr.data(), word.data(), {});
                    BOOST_TEST((quick.converged && word == sent));
                    BOOST_TEST(std::abs(quick.iterations - exact.iterations) <= 2);
                    plain_iterations = plain_iterations.value_or(quick.iterations);
                    BOOST_TEST(quick.iterations == *plain_iterations);
                }
            });
        }
    }
}

BOOST_AUTO_TEST_CASE(what_min_sum_leaves_is_decoded_as_by_sum_product_alone)
{
    const base_graph graph = graph_of_lift(360);
    const auto sent = some_codeword(graph);
    auto overconfident = bpsk(-1)(sent);
    for (float& llr : overconfident) {
        llr *= 5;
    }
    struct hard_word {
        const char* name;
        std::vector<float> llr;
        int wasted_iterations;
        bool is_decodable;
    };
    for (const hard_word& hard : {hard_word{"near the threshold", bpsk(1)(sent), 0, true},
                                  hard_word{"erased", std::vector(sent.size(), NAN), 0, false},
                                  hard_word{"overconfident", overconfident, 20, false}}) {
        on_each_instruction_set(hard.name, [&] {
            const std::vector<uint8_t> untouched(sent.size(), 2);
            auto word = untouched;
            const decoding quick =
                make_min_sum_decoder(graph, 30)->decode(hard.llr.data(), word.data(), {});
            BOOST_TEST((!quick.converged && word == untouched));
            BOOST_TEST(quick.iterations == hard.wasted_iterations);

            auto expected = untouched;
            const decoding alone = make_quasi_cyclic_decoder(graph, 30, schedule::layered)
                                       ->decode(hard.llr.data(), expected.data(), {});
            std::vector<uint8_t> information(sent.size());
            const decoding both = quasi_cyclic_code(graph, 30)
                                      ->make_codec(schedule::layered)
                                      ->decode(hard.llr.data(), word.data(), information.data());
            BOOST_TEST((word == expected && both.iterations == alone.iterations));
            BOOST_TEST(both.converged == hard.is_decodable);
            BOOST_TEST((word == sent) == hard.is_decodable);
        });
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
