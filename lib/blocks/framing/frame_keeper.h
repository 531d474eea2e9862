// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/framing/frame_aligner.h"
#include <gnuradio/voronoi/api.h>

namespace gr::voronoi {

// What a frame block owes its link besides its work: it stays aligned, checks the codes that are
// wired between it and the blocks before it, and says when its samples make no frame.
//
// Each block of C++ has one, and so has each of Python.
class VORONOI_API frame_keeper : public frame_aligner
{
public:
    frame_keeper(long block_id, const frame_layout& layout);
    ~frame_keeper();
    frame_keeper(const frame_keeper&) = delete;
    frame_keeper& operator=(const frame_keeper&) = delete;

    // If not, the log says why, and the block must end.
    bool is_wired_right(gr::block& owner) const;

    void note_stop(gr::block& owner, bool has_made_frame);

private:
    long d_block_id;
    frame_layout d_layout;
    bool d_has_warned = false;
};

// That of a block of C++, for its namesake in Python.
VORONOI_API frame_layout layout_of(const gr::block& block);

} // namespace gr::voronoi
