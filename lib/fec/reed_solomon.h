// SPDX-License-Identifier: GPL-3.0-or-later
// Shortened Reed-Solomon codes over GF(2^16), with the roots x^1 to x^2t.
#pragma once

#include <gnuradio/voronoi/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::voronoi {

// On bytes, two to a word with the higher first. An odd number of bytes counts as if a zero came
// before them. The first word has the highest power of x, and the parity comes last. Immutable.
//
// libfec takes a logarithm for each word and each root, which would halve the transmitter's speed.
class VORONOI_API reed_solomon
{
public:
    static constexpr size_t max_bytes = 2 * size_t{65535};

    explicit reed_solomon(size_t correctable);

    size_t parity_bytes() const { return 2 * d_parity_words; }

    // `size` counts the parity, which this writes.
    void encode(uint8_t* bytes, size_t size) const;

    // False, with no change, if too many words are wrong.
    bool correct(uint8_t* bytes, size_t size) const;

private:
    std::vector<uint16_t> remainder(const uint8_t* bytes, size_t size) const;

    size_t d_parity_words;
    std::vector<uint16_t> d_multiples; // of the generator: by each low byte, then by each high one
};

} // namespace gr::voronoi
