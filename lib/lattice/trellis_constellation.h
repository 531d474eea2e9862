// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lattice/viterbi.h"
#include <gnuradio/voronoi/constellation.h>

#include <array>

namespace gr::voronoi {

// Finds the best signal's codeword. `x` has two coordinates for each step, along the cells' basis
// and in cells. A coded bit takes the nearest integer of that parity off its coordinate.
using signal_search = void (*)(const convolutional_code& code,
                               const float* x,
                               size_t steps,
                               uint8_t* word);

extern const signal_search least_power;
extern const signal_search least_peaks;

// The Voronoi constellation of 2^k (C + 2 Z^n) over a whole frame, turned by R for an even number
// of bits, where C is a tail-biting convolutional code and each symbol is one step of it.
//
// The plane is tiled with cells of the lattice 2^k Z^2 (or its turned form). A label holds a
// point's place in its cell, and one bit of the syndrome of the cells' parities. The syndrome
// former has no feedback, so an error reaches only the next `memory` labels.
class trellis_constellation : public constellation
{
public:
    struct location {
        int32_t place[2];
        int32_t cell[2]; // in the basis of the cells' lattice
    };

    struct tiling {
        int shift; // k
        bool turned;

        location locate(int32_t x, int32_t y) const
        {
            const int32_t row = y >> shift;
            const int32_t low_bits = (1 << shift) - 1;
            if (!turned) {
                return {{x & low_bits, y & low_bits}, {x >> shift, row}};
            }
            const int32_t along = x - (y & ~low_bits);
            const int32_t column = along >> (shift + 1);
            return {{along & (2 * low_bits + 1), y & low_bits}, {column + row, column}};
        }
    };

    trellis_constellation(std::string name,
                          int bits,
                          int states,
                          signal_search search = least_power);

    signal_search search() const { return d_search; }
    const convolutional_code& code() const { return d_code; }
    const tiling& cells() const { return d_cells; }
    // The filters from a syndrome to cell parities that have it.
    const std::array<uint32_t, 2>& inverse() const { return d_inverse; }

    int max_planes() const override { return d_cells.shift; }
    bool shapes_whole_frames() const override { return true; }
    shaping_goal shaping() const override;
    sptr shaped_for(shaping_goal goal) const override;
    matrix generator() const override;
    void quantize(const double* x, size_t count, double* closest) const override;
    void encode(const int32_t* u, size_t count, int planes, int32_t* z) const override;
    void decode(const int32_t* z, size_t count, int planes, int32_t* u) const override;

private:
    convolutional_code d_code;
    std::array<uint32_t, 2> d_inverse{};
    tiling d_cells;
    signal_search d_search;
};

// Built once and shared, since measuring its energy is most of the time that a scheme takes to
// build.
constellation::sptr make_trellis(int bits, int states, shaping_goal goal);

} // namespace gr::voronoi
