// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * The information bits of each active level to packed payload bytes, without any padding.
 *
 * If the scheme has a check, each frame's first byte is tagged "frame_good". After each frame the
 * "stats" port publishes running totals: "frames", with a check also "good_frames" and
 * "bad_frames", and the multistage decoder's "iterations" and "snr_db" of that frame.
 */
class VORONOI_API level_merger : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<level_merger>;

    static sptr make(const scheme::sptr& scheme, bool scramble = true);

    //! Those totals in a line. Safe to call while the flowgraph runs.
    virtual std::string status_text() const = 0;
};

} // namespace gr::voronoi
