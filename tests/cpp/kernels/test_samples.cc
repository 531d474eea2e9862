// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"
#include "text.h"

#include <zlib.h>

#include <numeric>

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(samples)

// A transmitter on one processor must be understood by a receiver on another.
BOOST_AUTO_TEST_CASE(every_processor_sends_the_same_bytes)
{
    BOOST_TEST_MESSAGE("instruction sets: " << join(instruction_sets()));
    const std::pair<const char*, uLong> checksums[] = {
        {"d4-13-gray", 0x0d694416},       {"e8-24-hybrid", 0xd7ecc06d},
        {"e8-48-sp", 0xc56a972f},         {"bw16-92-hybrid", 0x96fb1a35},
        {"leech-72-hybrid", 0x16494d9d},  {"leech-144-deep", 0xbad9e47c},
        {"trellis-8-hybrid", 0x1226640e}, {"qam-256-gray", 0xf5eb23cc},
        {"tdhq-92-hybrid", 0xf2cfe5ab},
    };
    for (const auto& pinned : checksums) {
        on_each_instruction_set(pinned.first, [&] {
            const scheme scheme(named_labels(pinned.first), {});
            const size_t symbols = scheme.frame_symbols();
            const auto sent = modulate(scheme, random_levels(*scheme.labels(), symbols), symbols);
            BOOST_TEST(crc32_z(0, reinterpret_cast<const Bytef*>(sent.data()),
                               sent.size() * sizeof(sample)) == pinned.second);
        });
    }
}

std::vector<sample> unit_noise(uint64_t position, size_t count)
{
    std::vector<sample> noise(count);
    add_gaussian_noise(noise.data(), count, 3, position, 1, noise.data());
    return noise;
}

float largest_difference(const sample* a, const std::vector<sample>& b)
{
    return std::inner_product(
        b.begin(), b.end(), a, 0.0F, [](float x, float y) { return std::max(x, y); },
        [](sample x, sample y) { return std::abs(x - y); });
}

BOOST_AUTO_TEST_CASE(noise_has_gaussian_moments_and_matches_the_plain_path)
{
    constexpr size_t count = 50001;
    std::vector<sample> plain;
    on_each_instruction_set("noise", [&] {
        const auto noise = unit_noise(0, count);
        plain = plain.empty() ? noise : plain;
        double power = 0;
        double fourth = 0;
        for (const sample value : noise) {
            power += std::norm(value) / count;
            fourth += std::norm(value) * std::norm(value) / count;
        }
        BOOST_TEST(std::abs(power - 1) < 4 * std::sqrt(1.0 / count));
        BOOST_TEST(std::abs(fourth - 2) < 4 * std::sqrt(20.0 / count));
        BOOST_TEST(largest_difference(plain.data(), noise) < 1e-4F);
    });
}

BOOST_AUTO_TEST_CASE(noise_carries_on_past_32_bits_of_position)
{
    constexpr uint64_t boundary = uint64_t{1} << 32;
    on_each_instruction_set("noise", [&] {
        const auto across = unit_noise(boundary - 100, 700);
        BOOST_TEST(largest_difference(&across[100], unit_noise(boundary, 600)) == 0);
        BOOST_TEST(largest_difference(&across[100], unit_noise(0, 600)) > 1);
    });
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
