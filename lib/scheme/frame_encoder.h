// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/permutation.h"
#include "scheme/symbol_buffer.h"

namespace gr::voronoi {

// What the transmitter's blocks do to one frame, outside any flowgraph. One for each thread.
class VORONOI_API frame_encoder
{
public:
    explicit frame_encoder(scheme::sptr scheme);

    // From what payload_format::wrap() gives to frame_samples() samples.
    void encode_information(const uint8_t* bytes, sample* samples);

    // A frame that is full and not scrambled, as the modem's are.
    void encode(const uint8_t* payload, sample* samples);

private:
    struct level {
        const component_code& code;
        std::unique_ptr<codec> encoder; // null if uncoded
        std::optional<permutation> interleaver;
        std::vector<uint8_t> bits;
    };

    const uint8_t* encode_level(level& current, const uint8_t* information);

    scheme::sptr d_scheme;
    symbol_buffer d_symbols;
    std::vector<level> d_levels; // the active ones
    std::vector<uint8_t> d_information;
    std::vector<uint8_t> d_word;
};

} // namespace gr::voronoi
