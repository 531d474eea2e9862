// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/permutation.h"
#include "harness.h"
#include "scheme/frame_encoder.h"
#include <gnuradio/voronoi/catalog.h>
#include <gnuradio/voronoi/frame_decoder.h>
#include <gnuradio/voronoi/ladder.h>

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(frames)

// For a scheme that has one code, on its first level.
std::vector<sample> transmit(const scheme& scheme, const std::vector<uint8_t>& information)
{
    level_bits levels;
    for (const uint8_t* start : scheme.split_levels(information.data())) {
        levels.emplace_back(start, start + scheme.information_bits(levels.size()));
    }
    const component_code& code = *scheme.codes()[0];
    const auto coder = code.make_codec(schedule::layered);
    levels[0].resize(scheme.coded_bits(0));
    std::vector<uint8_t> word(code.length());
    for (size_t i = 0; i < levels[0].size() / word.size(); ++i) {
        coder->encode(&information[i * code.information_bits()], word.data());
        if (scheme.is_interleaved(0)) {
            permutation(word.size()).apply(word.data(), &levels[0][i * word.size()]);
        } else {
            std::copy(word.begin(), word.end(), &levels[0][i * word.size()]);
        }
    }
    return modulate(scheme, levels, scheme.frame_symbols());
}

BOOST_AUTO_TEST_CASE(a_noisy_frame_decodes_even_after_one_of_nonsense)
{
    const auto code = dvbs2_code("2/3", "short", 20);
    for (const char* name :
         {"leech-72-hybrid", "e8-24-gray", "trellis-8-hybrid", "qam-64-gray", "qam-512-hybrid"}) {
        const auto scheme =
            std::make_shared<voronoi::scheme>(named_labels(name), std::vector{code});
        const double snr_db = 3.01 * scheme->rate() + 7;
        const auto information = random_below(2, scheme->information_bits());
        const auto received = with_noise(transmit(*scheme, information), snr_db);
        auto nonsense = received;
        const float hazards[] = {NAN, INFINITY, -INFINITY, 3e38F, -1e20F, 1e-42F, 0};
        for (size_t i = 0; i < nonsense.size(); i += 3) {
            nonsense[i] = {hazards[i % 7], hazards[i % 5]};
        }
        for (const auto mode : {receiver_mode::best, receiver_mode::paper}) {
            on_each_instruction_set(name, [&] {
                frame_decoder decoder(scheme, mode);
                std::vector<uint8_t> found(information.size());
                decoder.decode(nonsense.data(), {}, found.data());
                const frame_report report = decoder.decode(received.data(), snr_db, found.data());
                BOOST_TEST((report.converged && found == information));
                BOOST_TEST(std::abs(report.snr_db - snr_db) < 0.7);
            });
        }
    }
}

BOOST_AUTO_TEST_CASE(a_fading_rung_is_the_same_on_every_instruction_set)
{
    const auto scheme = make_scheme(fading_rungs().back().name);
    const auto payload = random_below(256, scheme->payload_bytes());
    std::vector<sample> plain_samples;
    std::vector<float> plain_llrs;
    on_each_instruction_set("a fading rung", [&] {
        std::vector<sample> samples(scheme->frame_samples());
        frame_encoder(scheme).encode(payload.data(), samples.data());
        plain_samples = plain_samples.empty() ? samples : plain_samples;
        BOOST_TEST((samples == plain_samples));

        samples = with_noise(samples, 38);
        std::vector<float> snrs(samples.size(), 38);
        const float hazards[] = {NAN, INFINITY, -3e38F, 0};
        for (size_t i = 0; i < 20; ++i) {
            samples[25 * i] = {hazards[i % 4], hazards[i % 3]};
            snrs[25 * i] = i % 2 == 0 ? NAN : -60;
        }
        symbol_buffer buffer(*scheme);
        buffer.begin(scheme->frame_symbols());
        std::vector<float> llrs(scheme->coded_bits(0));
        make_demodulator(*scheme, 0, receiver_mode::best)
            ->llr(buffer.observe(samples.data(), snrs.data(), receiver_mode::best), llrs.data());
        plain_llrs = plain_llrs.empty() ? llrs : plain_llrs;
        BOOST_TEST(std::equal(llrs.begin(), llrs.end(), plain_llrs.begin(),
                              [](float a, float b) { return std::abs(a - b) < 0.02F; }));

        std::vector<uint8_t> bits(scheme->information_bits());
        std::vector<uint8_t> found(payload.size());
        frame_decoder(scheme, receiver_mode::best)
            .decode_with_snrs(samples.data(), snrs.data(), {bits.data()});
        BOOST_TEST((scheme->pack_payload(bits.data(), found.data()) && found == payload));
    });
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
