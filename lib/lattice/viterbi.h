// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernel.h"

#include <cstddef>
#include <cstdint>

namespace gr::voronoi {

// A rate-1/2 convolutional code. Bit j of a generator is its tap at delay j, and both generators
// have taps at the delays 0 and `memory`.
struct convolutional_code {
    int memory;
    uint32_t generator[2];
};

// What each pair of coded bits costs in one step. Bit 0 of a pair is the first.
struct branch_costs {
    int16_t of_pair[4];
};

// The most that one coded bit may add to a cost or take from it, which keeps path metrics within 16
// bits.
constexpr int max_viterbi_cost = 256;

// Finds the tail-biting codeword of `steps` pairs of bits with the least total cost.
//
// The ring is cut into up to 16 arcs, one for each vector lane. A search around each cut fixes the
// state there; each arc is then searched between its two states. The result is always a codeword,
// and the best one unless the best path passes a cut in another state.
extern kernel<void(
    const convolutional_code& code, const branch_costs* cost, size_t steps, uint8_t* word)>
    cheapest_codeword;

// The two values that each of a step's two coordinates can take, by its coded bit.
struct point_choices {
    static constexpr int unit = 1 << 13; // stands for one cell; no value is larger
    int16_t of_first[2];
    int16_t of_second[2];
};

// The same search for the codeword whose waveform has the lowest peaks. A step's cost is that of
// its point and of the waveform halfway to the point before, so the trellis has twice the states.
extern kernel<void(
    const convolutional_code& code, const point_choices* points, size_t steps, uint8_t* word)>
    flattest_codeword;

} // namespace gr::voronoi
