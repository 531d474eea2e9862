// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * Counts the bit errors between packed bytes as sent (input 0) and as received (input 1).
 *
 * The sent stream may run 64 MiB ahead. The optional output gives, for each frame, the error rate
 * of the last `window` frames. It prints the totals when it stops, unless it is `quiet`. After
 * unlock() it counts on from where it finds the streams to agree.
 */
class VORONOI_API error_counter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_counter>;

    struct totals {
        uint64_t bits = 0;
        uint64_t bit_errors = 0;
        uint64_t frames = 0; //!< whole ones
        uint64_t frame_errors = 0;
    };

    static sptr make(size_t frame_bytes, size_t window = 100, bool quiet = false);

    //! Safe to call while the flowgraph runs, as are the others.
    virtual totals counts() const = 0;
    virtual std::string status_text() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::voronoi
