// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/code.h>

#include <boost/dynamic_bitset.hpp>

namespace gr::voronoi {

// A systematic encoder for any sparse parity-check matrix, by approximate triangulation: most
// checks give one parity bit each by substitution, and a small dense system satisfies the rest (the
// gap).
class sparse_encoder
{
public:
    static constexpr size_t max_gap = 4096;

    sparse_encoder(parity_checks checks, size_t length);

    const std::vector<uint32_t>& information_positions() const { return d_information; }
    void encode(const uint8_t* information, uint8_t* word) const;

private:
    using bitset = boost::dynamic_bitset<uint64_t>;

    struct pivot {
        uint32_t check;
        uint32_t bit;
    };

    // Flipping the gap bits in `bits` flips the gap checks in `checks`, of which `lead` is the
    // first.
    struct gap_move {
        size_t lead;
        bitset checks;
        bitset bits;
    };

    void triangulate();
    void solve_gap();
    void cancel(bitset& checks, bitset& bits) const;
    uint8_t check_sum(uint32_t check, const uint8_t* word) const;
    void substitute(uint8_t* word) const;

    parity_checks d_checks;
    size_t d_length;
    std::vector<pivot> d_pivots; // a pivot's check holds no earlier pivot's bit
    std::vector<uint32_t> d_gap_checks;
    std::vector<uint32_t> d_gap_bits;
    std::vector<gap_move> d_moves;
    std::vector<uint32_t> d_information;
};

} // namespace gr::voronoi
