// SPDX-License-Identifier: GPL-3.0-or-later
// GF(2^16), and polynomials over it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::voronoi {

constexpr int field_bits = 16;
constexpr uint32_t field_order = (1U << field_bits) - 1; // of the multiplicative group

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
