// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/permutation.h"
#include "fec/systematic_code.h"

namespace gr::voronoi {

// Where the bits of some words of a systematic code lie among the Gray labels of a square QAM. Part
// of the wire format, which docs/frame-format.md describes.
//
// The information fills the upper planes, from the weakest upwards, since a code's first bits are
// usually its best protected. What is too much for them goes first, into the highest of the low
// planes. The parity fills the rest. One shuffle of the coordinates spreads a burst over the words,
// and everything else moves in long runs.
//
// Planes are held end to end, the lowest first, each in the shuffled order. So are words, and their
// information.
struct plane_layout {
    // A coordinate has `width` planes, of which `upper` must hold information alone.
    plane_layout(const component_code& code, size_t words, int width, int upper);

    permutation shuffle;
    std::vector<bit_run> word_bits;         // of all planes
    std::vector<bit_run> upper_information; // of the upper planes
    std::vector<bit_run> other_information;

    // `word_bits` again, with all planes of a few coordinates together, which then stay in the
    // cache.
    struct tile {
        size_t first; // in the shuffled order
        size_t plane;
        bit_run word_bits;
    };
    static constexpr size_t tile_size = 128;
    std::vector<tile> tiles;
};

// The information bits of a word that are sent. It refuses a code that is not systematic.
size_t count_sent_information(const component_code& code);

} // namespace gr::voronoi
