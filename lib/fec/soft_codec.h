// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/code.h>

namespace gr::voronoi {

// What a decoder without soft output believes of the bits of a word that it accepts.
constexpr float sure_llr = 30;

// A codec that has decode_soft() of its own.
class soft_codec : public codec
{
public:
    decoding decode(const float* llr, uint8_t* word, uint8_t* information) final
    {
        return decode_soft(llr, word, information, {});
    }
};

} // namespace gr::voronoi
