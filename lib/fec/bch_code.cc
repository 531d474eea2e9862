// SPDX-License-Identifier: GPL-3.0-or-later
// Shortened binary BCH codes over GF(2^16). The first bit of a word has the highest power of x.
#include <gnuradio/voronoi/code.h>

#include "bits.h"
#include "text.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::voronoi {
namespace {

constexpr int field_bits = 16;
constexpr uint32_t field_order = (1U << field_bits) - 1; // of the multiplicative group
constexpr int max_correctable = 64;

using polynomial = std::vector<uint16_t>; // lowest power first

class galois_field
{
public:
    galois_field()
    {
        constexpr uint32_t modulus = 0x1002d; // x^16 + x^5 + x^3 + x^2 + 1
        uint32_t element = 1;
        for (uint32_t exponent = 0; exponent < field_order; ++exponent) {
            d_power[exponent] = element;
            d_log[element] = exponent;
            element = (element << 1) ^ (element >> (field_bits - 1)) * modulus;
        }
    }

    uint16_t power(size_t exponent) const { return d_power[exponent % field_order]; }
    uint32_t log(uint16_t element) const { return d_log[element]; }
    uint16_t inverse(uint16_t element) const { return power(field_order - log(element)); }
    uint16_t times(uint16_t a, uint16_t b) const
    {
        return a == 0 || b == 0 ? 0 : power(log(a) + log(b));
    }

private:
    std::array<uint16_t, field_order> d_power{};
    std::array<uint16_t, field_order + 1> d_log{};
};

const galois_field& field()
{
    static const galois_field instance;
    return instance;
}

// The product of x - root over the odd powers below 2t and their conjugates, which are all
// distinct.
polynomial generator_polynomial(int correctable)
{
    polynomial product{1};
    for (int odd = 1; odd < 2 * correctable; odd += 2) {
        for (int conjugate = 0; conjugate < field_bits; ++conjugate) {
            const uint16_t root = field().power(static_cast<size_t>(odd) << conjugate);
            product.insert(product.begin(), 0);
            for (size_t i = 0; i + 1 < product.size(); ++i) {
                product[i] ^= field().times(product[i + 1], root);
            }
        }
    }
    return product;
}

// Divides by the generator a byte at a time. The register's first word holds the highest powers.
class divider
{
public:
    explicit divider(const polynomial& generator)
        : d_degree(generator.size() - 1), d_words((d_degree + 63) / 64), d_table(256 * d_words)
    {
        for (size_t i = 0; i < d_degree; ++i) {
            d_table[d_words + i / 64] |= uint64_t{generator[d_degree - 1 - i]} << (63 - i % 64);
        }
        for (size_t byte = 2; byte < 256; ++byte) {
            shift_register state{};
            for (int bit = 7; bit >= 0; --bit) {
                shift_in(state, byte >> bit & 1, 1);
            }
            std::copy_n(state.begin(), d_words, &d_table[byte * d_words]);
        }
    }

    void parity(const uint8_t* information, size_t count, uint8_t* parity_bits) const
    {
        shift_register state{};
        size_t i = 0;
        for (; i + 8 <= count; i += 8) {
            shift_in(state, pack_byte(information + i), 8);
        }
        for (; i < count; ++i) {
            shift_in(state, information[i] & 1U, 1);
        }
        for (i = 0; i < d_degree; ++i) {
            parity_bits[i] = state[i / 64] >> (63 - i % 64) & 1;
        }
    }

private:
    using shift_register = std::array<uint64_t, max_correctable * field_bits / 64 + 1>;

    void shift_in(shift_register& state, uint64_t value, int width) const
    {
        const uint64_t* feedback = &d_table[((state[0] >> (64 - width)) ^ value) * d_words];
        for (size_t w = 0; w < d_words; ++w) {
            state[w] = (state[w] << width | state[w + 1] >> (64 - width)) ^ feedback[w];
        }
    }

    size_t d_degree;
    size_t d_words;
    std::vector<uint64_t> d_table;
};

// Berlekamp-Massey. The locator's size is one more than the number of errors that it claims.
polynomial error_locator(const std::vector<uint16_t>& syndromes)
{
    polynomial locator{1};
    polynomial correction{1};
    for (size_t step = 0; step < syndromes.size(); ++step) {
        correction.insert(correction.begin(), 0);
        uint16_t discrepancy = 0;
        for (size_t i = 0; i < locator.size() && i <= step; ++i) {
            discrepancy ^= field().times(locator[i], syndromes[step - i]);
        }
        if (discrepancy == 0) {
            continue;
        }
        polynomial previous = locator;
        locator.resize(std::max(locator.size(), correction.size()));
        for (size_t i = 0; i < correction.size(); ++i) {
            locator[i] ^= field().times(discrepancy, correction[i]);
        }
        if (locator.size() > previous.size()) {
            for (uint16_t& term : previous) {
                term = field().times(term, field().inverse(discrepancy));
            }
            correction = std::move(previous);
        }
    }
    return locator;
}

// Chien's search: the powers of x below `length` at which the locator puts an error.
std::vector<size_t> error_powers(const polynomial& locator, size_t length)
{
    const galois_field& gf = field();
    std::vector<uint16_t> values(length);
    for (size_t i = 0; i < locator.size(); ++i) {
        if (locator[i] == 0) {
            continue;
        }
        size_t exponent = gf.log(locator[i]);
        for (uint16_t& value : values) {
            value ^= gf.power(exponent);
            exponent += field_order - i;
        }
    }
    std::vector<size_t> powers;
    for (size_t power = 0; power < length; ++power) {
        if (values[power] == 0) {
            powers.push_back(power);
        }
    }
    return powers;
}

class bch_codec : public codec
{
public:
    bch_codec(size_t length, int correctable)
        : d_length(length), d_correctable(correctable), d_remainder(d_correctable * field_bits),
          d_divider(generator_polynomial(correctable))
    {
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        d_divider.parity(information, information_bits(),
                         std::copy_n(information, information_bits(), word));
    }

    decoding decode(const float* llr, uint8_t* word, uint8_t* information) override
    {
        std::transform(llr, llr + d_length, word, [](float value) { return value > 0; });
        const bool converged = correct(word) && is_only_fit(llr, word);
        std::copy_n(word, information_bits(), information);
        return {0, converged};
    }

private:
    size_t information_bits() const { return d_length - d_remainder.size(); }

    // No other codeword fits as well while 2 * errors + erasures is below the code's distance.
    bool is_only_fit(const float* llr, const uint8_t* word) const
    {
        uint32_t erasures = 0;
        for (size_t i = 0; i < d_length; ++i) {
            erasures += std::abs(llr[i]) > 0 ? 0 : 1;
        }
        size_t errors = 0;
        for (size_t i = 0; erasures > 0 && i < d_length; ++i) {
            errors += (word[i] != 0 ? llr[i] < 0 : llr[i] > 0) ? 1 : 0;
        }
        return 2 * errors + erasures <= 2 * d_correctable;
    }

    bool correct(uint8_t* word)
    {
        d_divider.parity(word, information_bits(), d_remainder.data());
        std::vector<uint16_t> syndromes(2 * d_correctable);
        for (size_t i = 0; i < d_remainder.size(); ++i) {
            if (d_remainder[i] != word[information_bits() + i]) {
                for (size_t j = 0; j < syndromes.size(); ++j) {
                    syndromes[j] ^= field().power((j + 1) * (d_remainder.size() - 1 - i));
                }
            }
        }
        const polynomial locator = error_locator(syndromes);
        const size_t errors = locator.size() - 1;
        if (errors == 0 || errors > d_correctable) {
            return errors == 0;
        }
        const auto powers = error_powers(locator, d_length);
        if (powers.size() != errors) {
            return false;
        }
        for (const size_t power : powers) {
            word[d_length - 1 - power] ^= 1;
        }
        return true;
    }

    size_t d_length;
    size_t d_correctable;
    std::vector<uint8_t> d_remainder;
    divider d_divider;
};

class bch : public component_code
{
public:
    bch(size_t length, int correctable)
        : component_code(concat("BCH (", length, ", t = ", correctable, ")"),
                         length,
                         length - static_cast<size_t>(correctable) * field_bits),
          d_correctable(correctable)
    {
    }

    bool wants_soft_input() const override { return false; }

    std::unique_ptr<codec> make_codec(schedule /*order*/) const override
    {
        return std::make_unique<bch_codec>(length(), d_correctable);
    }

private:
    int d_correctable;
};

} // namespace

component_code::sptr bch_code(size_t length, int correctable)
{
    if (correctable < 1 || correctable > max_correctable) {
        refuse("a BCH code corrects 1 to ", max_correctable, " errors, not ", correctable);
    }
    const size_t parity_bits = static_cast<size_t>(correctable) * field_bits;
    if (length <= parity_bits || length > field_order) {
        refuse("a BCH code for ", correctable, " errors has ", parity_bits + 1, " to ", field_order,
               " bits, not ", length);
    }
    return std::make_shared<bch>(length, correctable);
}

} // namespace gr::voronoi
