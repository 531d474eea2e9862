// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/soft_codec.h"
#include "llr/demodulator.h"

namespace gr::voronoi {

// Shapes first and codes second, so that one code covers every bit and the shaping survives it.
//
// The data chooses coarse Voronoi points. Their Gray labels and more data are the information of
// `inner`, whose parity goes into the planes below them, where it cannot disturb the shaping. The
// receiver takes the lattice's syndrome only after decoding, so that no error spreads through it.
//
// To the rest of the project this is one code, whose word is the Gray labels of `points` for at
// least `least_samples` samples. `points` is a refined_constellation, or else a square QAM.
component_code::sptr shaping_code(const constellation::sptr& points,
                                  const component_code::sptr& inner,
                                  size_t least_samples);

// Its codec, which spares a frame the labels' bits and LLRs in the order of the samples.
class shaped_codec : public soft_codec
{
public:
    // Null unless one word of `coder` is a whole frame of `whole`.
    static shaped_codec* of(codec* coder, const scheme& whole);

    // Each coordinate's place in its row, after encode() or a decoding. Their `word` may be null.
    virtual const std::vector<uint8_t>& places() const = 0;

    // Nothing, if the demodulator cannot take the coordinates in the code's order.
    virtual std::optional<decoding> decode_seen(demodulator& soft,
                                                const observation& seen,
                                                float llr_limit,
                                                uint8_t* information) = 0;
};

} // namespace gr::voronoi
