// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/framing/frame_layout.h"

#include <optional>
#include <utility>

namespace gr::voronoi {

// Keeps the two ends of a link agreed on where frames begin.
//
// unlock() empties the scheduler's buffers, so every block inside a link then begins a new frame.
// The transmitter marks that frame's first sample, and the receiver drops what comes before a mark.
class frame_aligner
{
public:
    explicit frame_aligner(link_position position) : d_position(position) {}

    // True if the block should keep its unfinished unit, as the inputs of a link do through
    // unlock().
    bool start(bool is_restart)
    {
        d_owes_mark = !is_restart && d_position == link_position::transmitter_output;
        return !is_restart && (d_position == link_position::transmitter_input || follows_marks());
    }

    void mark_if_due(batch& work)
    {
        if (std::exchange(d_owes_mark, false)) {
            work.tag(d_mark, pmt::PMT_T);
        }
    }

    bool follows_marks() const { return d_position == link_position::receiver_input; }

    // The offset of the first mark that is not where a frame would begin. `tags` are those of the
    // rest of a frame, of which `collected` items came before.
    std::optional<size_t> misplaced_mark(const std::vector<tag_t>& tags, size_t collected) const
    {
        for (const tag_t& tag : tags) {
            if (follows_marks() && pmt::eq(tag.key, d_mark) && collected + tag.offset > 0) {
                return tag.offset;
            }
        }
        return std::nullopt;
    }

private:
    link_position d_position;
    bool d_owes_mark = false;
    pmt::pmt_t d_mark = pmt::intern("frame_start");
};

} // namespace gr::voronoi
