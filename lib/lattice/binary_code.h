// SPDX-License-Identifier: GPL-3.0-or-later
// Lattices from binary codes, whose words are bit masks with coordinate i in bit i.
#pragma once

#include <gnuradio/voronoi/constellation.h>

#include <array>

namespace gr::voronoi {

template <size_t K>
constexpr std::array<uint32_t, size_t{1} << K> all_words(const std::array<uint32_t, K>& generators)
{
    std::array<uint32_t, size_t{1} << K> words{};
    for (size_t k = 0; k < K; ++k) {
        for (size_t i = 0; i < size_t{1} << k; ++i) {
            words[i + (size_t{1} << k)] = words[i] ^ generators[k];
        }
    }
    return words;
}

// scale * D_n
inline matrix checkerboard_generators(size_t n, int64_t scale)
{
    matrix rows(n, std::vector<int64_t>(n));
    for (size_t i = 0; i < n; ++i) {
        rows[i][0] += scale;
        rows[i][i] += scale;
    }
    return rows;
}

// scale * (C + 2 D_n)
template <class Words>
matrix code_lattice_generators(const Words& generators, size_t n, int64_t scale)
{
    matrix rows = checkerboard_generators(n, 2 * scale);
    for (const uint32_t word : generators) {
        auto& row = rows.emplace_back();
        for (size_t i = 0; i < n; ++i) {
            row.push_back(scale * (word >> i & 1));
        }
    }
    return rows;
}

} // namespace gr::voronoi
