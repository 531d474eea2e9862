// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

//! Undoes the interleaver on float LLRs.
class VORONOI_API deinterleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<deinterleaver>;

    static sptr make(size_t length);
};

} // namespace gr::voronoi
