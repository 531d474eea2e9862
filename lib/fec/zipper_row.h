// SPDX-License-Identifier: GPL-3.0-or-later
// The BCH code of a zipper code's row: three errors, over GF(2^12), decoded by Peterson's formulas.
#pragma once

#include "fec/galois_field.h"

namespace gr::voronoi {

// A place in a word is its power of x. Immutable.
class zipper_row_code : binary_field<12, 0x1053> // x^12 + x^6 + x^4 + x + 1
{
public:
    static constexpr size_t parity_bits = 36;

    struct errors {
        size_t count = 0; // none where there are too many
        std::array<int, 3> places{};
    };

    zipper_row_code();

    // x^place modulo the generator.
    uint64_t remainder_of(size_t place) const { return d_remainders[place]; }

    // From a word's remainder, which must not be zero.
    errors locate(uint64_t remainder) const;

private:
    using element = uint16_t;

    errors two_errors(element sum, element product) const;
    errors three_errors(element shift, element p, element q) const;

    std::vector<uint64_t> d_remainders;
    // For each byte of a remainder, its values at a, a^3 and a^5, in 16 bits each.
    std::array<std::array<uint64_t, 256>, 5> d_syndromes{};
    // For each c, one root of y^2 + y = c and those of z^3 + z = c. Zero is no root.
    std::array<element, order + 1> d_quadratic{};
    std::array<std::array<element, 3>, order + 1> d_cubic{};
};

} // namespace gr::voronoi
