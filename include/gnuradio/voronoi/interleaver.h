// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

//! Permutes each codeword of bits, one a byte, for BICM.
class VORONOI_API interleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<interleaver>;

    static sptr make(size_t length);
};

} // namespace gr::voronoi
