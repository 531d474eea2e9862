// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * Packed payload bytes to the information bits of each active level, one a byte.
 *
 * Pads the last frame, adds the frame check if the scheme has one, and scrambles, so that the power
 * does not depend on the data. Tags move to the start of their frame on output 0.
 */
class VORONOI_API level_splitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<level_splitter>;

    static sptr make(const scheme::sptr& scheme, bool scramble = true);
};

} // namespace gr::voronoi
