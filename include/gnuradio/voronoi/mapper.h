// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

//! The coded bits of each active level, one a byte, to complex samples of unit mean power.
//! After unlock(), the next sample is tagged "frame_start".
class VORONOI_API mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<mapper>;

    static sptr make(const scheme::sptr& scheme);
};

} // namespace gr::voronoi
