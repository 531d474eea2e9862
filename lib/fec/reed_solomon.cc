// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/reed_solomon.h"

#include "fec/galois_field.h"

#include <algorithm>

namespace gr::voronoi {
namespace {

uint16_t evaluate(const polynomial& terms, uint16_t x)
{
    uint16_t sum = 0;
    for (auto term = terms.rbegin(); term != terms.rend(); ++term) {
        sum = field().times(sum, x) ^ *term;
    }
    return sum;
}

// Forney's formula, for the error at the power `root`.
uint16_t error_value(const polynomial& syndromes, const polynomial& locator, uint16_t root)
{
    polynomial evaluator(locator.size() - 1);
    polynomial derivative(locator.size() - 1);
    for (size_t i = 0; i < evaluator.size(); ++i) {
        for (size_t j = 0; j <= i; ++j) {
            evaluator[i] ^= field().times(locator[j], syndromes[i - j]);
        }
        derivative[i] = i % 2 == 0 ? locator[i + 1] : 0;
    }
    const uint16_t x = field().inverse(root);
    return field().times(evaluate(evaluator, x), field().inverse(evaluate(derivative, x)));
}

} // namespace

reed_solomon::reed_solomon(size_t correctable) : d_parity_words(2 * correctable)
{
    polynomial generator{1}; // highest power first
    for (size_t power = 1; power <= d_parity_words; ++power) {
        generator.push_back(0);
        for (size_t i = generator.size() - 1; i > 0; --i) {
            generator[i] ^= field().times(generator[i - 1], field().power(power));
        }
    }
    for (unsigned row = 0; row < 512; ++row) {
        const auto factor = static_cast<uint16_t>(row < 256 ? row : (row - 256) << 8);
        for (size_t i = 1; i <= d_parity_words; ++i) {
            d_multiples.push_back(field().times(factor, generator[i]));
        }
    }
}

// Of the bytes as they are, highest power first.
std::vector<uint16_t> reed_solomon::remainder(const uint8_t* bytes, size_t size) const
{
    const size_t odd = size % 2;
    std::vector<uint16_t> words(size / 2 + odd, bytes[0]);
    for (size_t i = odd; i < words.size(); ++i) {
        words[i] = static_cast<uint16_t>(bytes[2 * i - odd] << 8 | bytes[2 * i + 1 - odd]);
    }
    const size_t count = d_parity_words;
    for (size_t i = 0; i + count < words.size(); ++i) {
        const uint16_t* __restrict low = &d_multiples[(words[i] & 255U) * count];
        const uint16_t* __restrict high = &d_multiples[(256 + (words[i] >> 8U)) * count];
        uint16_t* __restrict rest = &words[i + 1];
        for (size_t j = 0; j < count; ++j) {
            rest[j] ^= low[j] ^ high[j];
        }
    }
    return {words.end() - static_cast<ptrdiff_t>(count), words.end()};
}

void reed_solomon::encode(uint8_t* bytes, size_t size) const
{
    uint8_t* parity = bytes + size - parity_bytes();
    std::fill_n(parity, parity_bytes(), 0);
    for (const uint16_t word : remainder(bytes, size)) {
        *parity++ = static_cast<uint8_t>(word >> 8U);
        *parity++ = static_cast<uint8_t>(word);
    }
}

bool reed_solomon::correct(uint8_t* bytes, size_t size) const
{
    polynomial rest = remainder(bytes, size);
    std::reverse(rest.begin(), rest.end());
    polynomial syndromes;
    for (size_t power = 1; power <= d_parity_words; ++power) {
        syndromes.push_back(evaluate(rest, field().power(power)));
    }
    const polynomial locator = error_locator(syndromes);
    const size_t errors = locator.size() - 1;
    if (errors == 0 || 2 * errors > d_parity_words) {
        return errors == 0;
    }
    const auto roots = error_roots(locator, (size + 1) / 2);
    for (const uint16_t root : roots) {
        const uint16_t error = error_value(syndromes, locator, root);
        const size_t last = size - 1 - 2 * size_t{field().log(root)};
        bytes[last] ^= static_cast<uint8_t>(error);
        if (last > 0) {
            bytes[last - 1] ^= static_cast<uint8_t>(error >> 8U);
        }
    }
    return !roots.empty();
}

} // namespace gr::voronoi
