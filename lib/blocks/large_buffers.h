// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::voronoi {

// The check_topology() of a block with a min_output_buffer, which runs before each allocation.
// GNU Radio records the size that it allocated as the maximum, and any maximum overrides the
// minimum, so a restart would shrink the buffer and warn. A lower maximum is the user's, and stays.
inline bool keep_large_buffers(gr::block& owner, int outputs)
{
    for (int port = 0; port < outputs; ++port) {
        owner.expand_minmax_buffer(port);
        const long least = owner.min_output_buffer(port);
        if (least > 0 && owner.max_output_buffer(port) >= least) {
            owner.set_max_output_buffer(port, -1);
        }
    }
    return true;
}

} // namespace gr::voronoi
