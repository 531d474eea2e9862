// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/header_code.h"

#include "modem/payload/scrambler.h"

#include <bitset>

namespace gr::voronoi::modem {
namespace {

constexpr unsigned memory = 6;
constexpr unsigned states = 1U << memory;
constexpr size_t header_bits = 8 * std::tuple_size_v<header_bytes>;
constexpr size_t steps = header_code_points;
constexpr uint32_t whitening_seed = 0x48454144;

// The two coded bits of a register that holds the newest bit highest.
unsigned coded_pair(unsigned shift_register)
{
    const auto parity = [&](unsigned generator) {
        return static_cast<unsigned>(std::bitset<7>(shift_register & generator).count() & 1U);
    };
    return (parity(0171) << 1) | parity(0133);
}

} // namespace

header_points encode_header(const header_bytes& bytes, size_t count)
{
    std::array<unsigned, steps> pairs{};
    unsigned shift_register = 0;
    for (size_t i = 0; i < steps; ++i) {
        const unsigned bit = i < header_bits ? (bytes[i / 8] >> (7 - i % 8)) & 1U : 0;
        shift_register = (shift_register >> 1) | (bit << memory);
        pairs[i] = coded_pair(shift_register);
    }

    header_points points(count);
    xorshift whitening(whitening_seed);
    for (size_t i = 0; i < points.size(); ++i) {
        points[i] = qpsk(pairs[i % steps] ^ (whitening.next() >> 6U));
    }
    return points;
}

header_bytes decode_header(const header_points& points)
{
    std::array<sample, steps> sums{};
    xorshift whitening(whitening_seed);
    for (size_t i = 0; i < points.size(); ++i) {
        const sample mask = qpsk(whitening.next() >> 6U);
        sums[i % steps] += sample(points[i].real() * mask.real(), points[i].imag() * mask.imag());
    }

    // Both generators take the newest and the oldest bit, so each of those negates a branch.
    constexpr size_t half = states / 2;
    std::array<sample, half> branches;
    for (unsigned state = 0; state < half; ++state) {
        branches[state] = qpsk(coded_pair(2 * state));
    }

    std::array<float, states> score{};
    score.fill(-1e30F);
    score[0] = 0;
    std::array<std::array<float, states>, steps> lead_of_one; // as the oldest bit
    for (size_t i = 0; i < steps; ++i) {
        const auto before = score;
        for (size_t state = 0; state < half; ++state) {
            const float match =
                sums[i].real() * branches[state].real() + sums[i].imag() * branches[state].imag();
            const float zero = before[2 * state];
            const float one = before[2 * state + 1];
            lead_of_one[i][state] = (one - match) - (zero + match);
            lead_of_one[i][state + half] = (one + match) - (zero - match);
            score[state] = std::max(zero + match, one - match);
            score[state + half] = std::max(zero - match, one + match);
        }
    }

    header_bytes bytes{};
    unsigned state = 0;
    for (size_t i = steps; i-- > 0;) {
        if (i < header_bits) {
            bytes[i / 8] |= static_cast<uint8_t>((state >> (memory - 1)) << (7 - i % 8));
        }
        state = (2 * state + (lead_of_one[i][state] > 0 ? 1 : 0)) % states;
    }
    return bytes;
}

} // namespace gr::voronoi::modem
