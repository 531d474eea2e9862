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
    std::array<std::array<float, 4>, steps> match{};
    xorshift whitening(whitening_seed);
    for (size_t i = 0; i < points.size(); ++i) {
        const unsigned mask = whitening.next() >> 6U;
        for (unsigned pair = 0; pair < 4; ++pair) {
            match[i % steps][pair] += (points[i] * std::conj(qpsk(pair ^ mask))).real();
        }
    }

    std::array<unsigned, size_t{2} * states> pairs{};
    for (unsigned shift_register = 0; shift_register < pairs.size(); ++shift_register) {
        pairs[shift_register] = coded_pair(shift_register);
    }

    std::array<float, states> score{};
    score.fill(-1e30F);
    score[0] = 0;
    std::array<std::bitset<states>, steps> oldest_bit;
    for (size_t i = 0; i < steps; ++i) {
        const auto before = score;
        for (size_t state = 0; state < states; ++state) {
            const float zero = before[(2 * state) % states] + match[i][pairs[2 * state]];
            const float one = before[(2 * state + 1) % states] + match[i][pairs[2 * state + 1]];
            oldest_bit[i][state] = one > zero;
            score[state] = std::max(zero, one);
        }
    }

    header_bytes bytes{};
    unsigned state = 0;
    for (size_t i = steps; i-- > 0;) {
        if (i < header_bits) {
            bytes[i / 8] |= static_cast<uint8_t>((state >> (memory - 1)) << (7 - i % 8));
        }
        state = (2 * state + (oldest_bit[i][state] ? 1 : 0)) % states;
    }
    return bytes;
}

} // namespace gr::voronoi::modem
