// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * Hard decisions: the bits of the nearest point, for the active levels from `level` up.
 *
 * Input 0 takes the samples, and further inputs the coded bits of the active levels below `level`.
 */
class VORONOI_API demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demapper>;

    static sptr make(const scheme::sptr& scheme, size_t level = 0);
};

} // namespace gr::voronoi
