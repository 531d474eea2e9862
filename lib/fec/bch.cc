// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/bch.h"

#include "bits.h"
#include "fec/galois_field.h"
#include "text.h"

#include <algorithm>

namespace gr::voronoi {
namespace {

// For dividing by the generator. The first word holds the highest powers.
using shift_register = std::array<uint64_t, bch::max_correctable * field_bits / 64 + 1>;

inline void shift_in(shift_register& state, size_t words, const uint64_t* table, uint64_t bit)
{
    const uint64_t* feedback = table + ((state[0] >> 63) ^ bit) * words;
    for (size_t w = 0; w < words; ++w) {
        state[w] = (state[w] << 1 | state[w + 1] >> 63) ^ feedback[w];
    }
}

// Four bytes go in at once, each by a table of its own, so that their lookups overlap.
constexpr size_t slices = 4;

// A short register then stays in the processor's own. A `Words` of 0 means `words`.
template <size_t Words>
shift_register divide(const uint8_t* bits, size_t count, size_t words, const uint64_t* table)
{
    shift_register state{};
    words = Words != 0 ? Words : words;
    size_t i = 0;
    for (; i + 8 * slices <= count; i += 8 * slices) {
        const uint64_t top = state[0];
        for (size_t w = 0; w < words; ++w) {
            state[w] = state[w] << 32 | state[w + 1] >> 32;
        }
        for (size_t k = 0; k < slices; ++k) {
            const size_t byte = (top >> (56 - 8 * k) & 255) ^ pack_byte(bits + i + 8 * k);
            for (size_t w = 0; w < words; ++w) {
                state[w] ^= table[((slices - 1 - k) * 256 + byte) * words + w];
            }
        }
    }
    for (; i < count; ++i) {
        shift_in(state, words, table, bits[i] & 1U);
    }
    return state;
}

} // namespace

bch::bch(size_t length, int correctable)
    : d_length(length), d_correctable(correctable), d_parity_bits(d_correctable * field_bits),
      d_words((d_parity_bits + 63) / 64)
{
    if (correctable < 1 || correctable > max_correctable) {
        refuse("a BCH code corrects 1 to ", max_correctable, " errors, not ", correctable);
    }
    if (length <= d_parity_bits || length > galois_field::order) {
        refuse("a BCH code for ", correctable, " errors has ", d_parity_bits + 1, " to ",
               galois_field::order, " bits, not ", length);
    }
    const polynomial generator = field().bch_generator(correctable);
    d_table.resize(slices * 256 * d_words);
    for (size_t i = 0; i < d_parity_bits; ++i) {
        d_table[d_words + i / 64] |= uint64_t{generator[d_parity_bits - 1 - i]} << (63 - i % 64);
    }
    for (size_t byte = 2; byte < slices * 256; ++byte) {
        const size_t value = byte % 256 << byte / 256 * 8;
        shift_register state{};
        for (int bit = 8 * slices - 1; bit >= 0; --bit) {
            shift_in(state, d_words, d_table.data(), value >> bit & 1);
        }
        std::copy_n(state.begin(), d_words, &d_table[byte * d_words]);
    }
}

void bch::parity(const uint8_t* information, uint8_t* parity_bits) const
{
    const auto divider = d_words == 1 ? divide<1> : d_words == 2 ? divide<2> : divide<0>;
    const shift_register state = divider(information, information_bits(), d_words, d_table.data());
    for (size_t i = 0; i < d_parity_bits; ++i) {
        parity_bits[i] = state[i / 64] >> (63 - i % 64) & 1;
    }
}

void bch::encode(const uint8_t* information, uint8_t* word) const
{
    parity(information, std::copy_n(information, information_bits(), word));
}

std::optional<size_t> bch::correct(uint8_t* word) const
{
    const galois_field& gf = field();
    std::vector<uint8_t> remainder(d_parity_bits);
    parity(word, remainder.data());
    std::vector<uint16_t> syndromes(2 * d_correctable);
    for (size_t i = 0; i < d_parity_bits; ++i) {
        for (size_t j = 0; remainder[i] != word[information_bits() + i] && j < syndromes.size();
             j += 2) {
            syndromes[j] ^= gf.power((j + 1) * (d_parity_bits - 1 - i));
        }
    }
    for (size_t j = 1; j < syndromes.size(); j += 2) {
        syndromes[j] = gf.times(syndromes[j / 2], syndromes[j / 2]);
    }

    const polynomial locator = error_locator(syndromes);
    const size_t errors = locator.size() - 1;
    if (errors == 0) {
        return 0;
    }
    const auto roots = errors > d_correctable ? polynomial() : error_roots(locator, d_length);
    if (roots.empty()) {
        return std::nullopt;
    }
    for (const uint16_t root : roots) {
        word[d_length - 1 - gf.log(root)] ^= 1;
    }
    return errors;
}

} // namespace gr::voronoi
