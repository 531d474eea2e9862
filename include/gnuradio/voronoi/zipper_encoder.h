// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/zipper_code.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

//! Packed bytes to blocks of the outer code. The last block of a stream says how much it holds.
class VORONOI_API zipper_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<zipper_encoder>;

    static sptr make();
};

} // namespace gr::voronoi
