// SPDX-License-Identifier: GPL-3.0-or-later
// Shortened binary BCH codes over GF(2^16). The first bit of a word has the highest power of x.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::voronoi {

// On hard decisions, one a byte. Immutable.
class bch
{
public:
    static constexpr int max_correctable = 128;

    bch(size_t length, int correctable);

    size_t length() const { return d_length; }
    size_t information_bits() const { return d_length - d_parity_bits; }
    size_t correctable() const { return d_correctable; }

    void encode(const uint8_t* information, uint8_t* word) const;

    // The number of bits that it changed. Empty, with no change, if there are too many errors.
    std::optional<size_t> correct(uint8_t* word) const;

private:
    void parity(const uint8_t* information, uint8_t* parity_bits) const;

    size_t d_length;
    size_t d_correctable;
    size_t d_parity_bits;
    size_t d_words;                // of the divider's register
    std::vector<uint64_t> d_table; // its feedback for each byte
};

} // namespace gr::voronoi
