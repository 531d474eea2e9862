// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/permutation.h"
#include "harness.h"
#include <gnuradio/voronoi/frame_decoder.h>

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

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
