// SPDX-License-Identifier: GPL-3.0-or-later
// Schulte and Böcherer's constant-composition distribution matcher, by arithmetic coding.
//
// The bits are a binary fraction. Each symbol splits an interval around it in proportion to the
// symbols that are left, so all sequences of the composition get intervals of one width. That is
// under 2^-bits, so no interval holds two fractions.
#pragma once

#include <gnuradio/voronoi/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::voronoi {

// Immutable.
class VORONOI_API distribution_matcher
{
public:
    // How often each symbol occurs in a sequence.
    using composition = std::vector<uint32_t>;

    static constexpr size_t max_length = size_t{1} << 15;
    static constexpr size_t max_symbols = 64;

    // The most bits that sequences of this composition carry.
    static size_t capacity(const composition& counts);

    distribution_matcher(composition counts, size_t bits);

    const composition& counts() const { return d_counts; }
    size_t length() const { return d_length; }
    size_t bits() const { return d_bits; }

    // Bits are one a byte.
    void match(const uint8_t* bits, uint8_t* symbols) const;

    // False if the symbols have another composition. The bits are then wrong from some place on.
    bool unmatch(const uint8_t* symbols, uint8_t* bits) const;

private:
    composition d_counts;
    size_t d_length;
    size_t d_bits;
};

} // namespace gr::voronoi
