// SPDX-License-Identifier: GPL-3.0-or-later
// Binary Galois fields, and polynomials over GF(2^16).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::voronoi {

using polynomial = std::vector<uint16_t>; // lowest power first

template <int Bits, uint32_t Modulus>
class binary_field
{
public:
    static constexpr uint32_t order = (1U << Bits) - 1; // of the multiplicative group

    binary_field()
    {
        uint32_t element = 1;
        for (uint32_t exponent = 0; exponent < order; ++exponent) {
            d_power[exponent] = element;
            d_log[element] = exponent;
            element = (element << 1) ^ (element >> (Bits - 1)) * Modulus;
        }
    }

    uint16_t power(uint32_t exponent) const { return d_power[exponent % order]; }
    uint16_t log(uint16_t element) const { return d_log[element]; }
    uint16_t inverse(uint16_t element) const { return power(order - log(element)); }
    uint16_t over(uint16_t a, uint16_t b) const
    {
        return a == 0 ? 0 : power(log(a) + order - log(b));
    }
    uint16_t times(uint16_t a, uint16_t b) const
    {
        return a == 0 || b == 0 ? 0 : power(log(a) + log(b));
    }

    // The product of x - root over the odd powers below 2t and their conjugates, which are all
    // distinct.
    polynomial bch_generator(int correctable) const
    {
        polynomial product{1};
        for (int odd = 1; odd < 2 * correctable; odd += 2) {
            for (int conjugate = 0; conjugate < Bits; ++conjugate) {
                product.insert(product.begin(), 0);
                for (size_t i = 0; i + 1 < product.size(); ++i) {
                    product[i] ^= times(product[i + 1], power(odd << conjugate));
                }
            }
        }
        return product;
    }

private:
    std::array<uint16_t, order> d_power{};
    std::array<uint16_t, order + 1> d_log{};
};

constexpr int field_bits = 16;
using galois_field = binary_field<field_bits, 0x1002d>; // x^16 + x^5 + x^3 + x^2 + 1

inline const galois_field& field()
{
    static const galois_field instance;
    return instance;
}

// Empty unless it has as many distinct roots as its degree. Its highest term must not be zero.
std::vector<uint16_t> distinct_roots(polynomial terms);

// Berlekamp-Massey. The locator's size is one more than the number of errors that it claims.
polynomial error_locator(const std::vector<uint16_t>& syndromes);

// For each error, the power of x at which it stands. Empty unless all lie in a word of this length.
std::vector<uint16_t> error_roots(const polynomial& locator, size_t length);

} // namespace gr::voronoi
