// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/framing/frame_layout.h"
#include "blocks/framing/upstream.h"

namespace gr::voronoi {

// Keeps the two ends of a link agreed on where frames begin.
//
// unlock() empties the scheduler's buffers, so every block inside a link then begins a new frame.
// The transmitter marks that frame's first sample, and the receiver drops what comes before a mark.
// Where the samples come from a source instead, it counts those that were lost.
class frame_aligner
{
public:
    explicit frame_aligner(const frame_layout& layout)
        : d_position(layout.position),
          d_frame_items(static_cast<int64_t>(layout.inputs[0].unit_items * layout.batch_units))
    {
    }

    // While the flowgraph stands still, and its buffers have not yet been emptied.
    void note_losses(gr::block& owner)
    {
        if (owner.detail()) {
            d_lost = backlog_of(owner);
            d_read = static_cast<int64_t>(owner.nitems_read(0)) - d_origin;
        }
    }

    // True if the block should keep its unfinished frame, as the ends of a link do if unlock() has
    // lost nothing before them.
    bool start(gr::block& owner)
    {
        const bool is_restart = d_restarts.restarted(owner);
        d_owes_mark = !is_restart && d_position == link_position::transmitter_output;
        d_origin = 0;
        if (is_restart) {
            return false;
        }
        if (d_lost.items == 0 && d_read >= 0 &&
            (d_position == link_position::byte_input || follows_marks())) {
            d_origin = -(d_read % d_frame_items);
            return true;
        }
        if (takes_samples() && d_lost.source && d_lost.source == backlog_of(owner).source) {
            const int64_t passed = d_frame_items + d_read + static_cast<int64_t>(d_lost.items);
            d_origin = (d_frame_items - passed % d_frame_items) % d_frame_items;
        }
        return false;
    }

    // For the next item of output 0.
    void mark_if_due(gr::block& owner)
    {
        if (std::exchange(d_owes_mark, false)) {
            tag_t tag;
            tag.offset = owner.nitems_written(0);
            tag.key = d_mark;
            tag.value = pmt::PMT_T;
            owner.detail()->add_item_tag(0, tag);
        }
    }

    bool takes_samples() const
    {
        return follows_marks() || d_position == link_position::receiver_part;
    }

    // The first mark among `count` items of input 0, from `ahead` on, where no frame would begin.
    std::optional<uint64_t> misplaced_mark(gr::block& owner, size_t ahead, size_t count) const
    {
        std::vector<tag_t> tags;
        if (follows_marks()) {
            const uint64_t first = owner.nitems_read(0) + ahead;
            owner.detail()->get_tags_in_range(tags, 0, first, first + count, d_mark,
                                              owner.unique_id());
        }
        for (const tag_t& tag : tags) {
            if ((static_cast<int64_t>(tag.offset) - d_origin) % d_frame_items != 0) {
                return tag.offset;
            }
        }
        return std::nullopt;
    }

    // How many of the next `count` items come before a frame that begins anew, if one does. The
    // block must drop them with its unfinished frame.
    std::optional<size_t> realign(gr::block& owner, size_t count)
    {
        const auto mark = misplaced_mark(owner, 0, count);
        d_origin = mark ? static_cast<int64_t>(*mark) : d_origin;
        const int64_t before = d_origin - static_cast<int64_t>(owner.nitems_read(0));
        if (!mark && before <= 0) {
            return std::nullopt;
        }
        return std::min<size_t>(before, count);
    }

private:
    bool follows_marks() const { return d_position == link_position::receiver_input; }

    link_position d_position;
    int64_t d_frame_items;
    int64_t d_origin = 0; // an item of input 0 at which a frame begins
    int64_t d_read = 0;   // from there, before unlock()
    backlog d_lost;
    restart_detector d_restarts;
    bool d_owes_mark = false;
    pmt::pmt_t d_mark = pmt::intern("frame_start");
};

} // namespace gr::voronoi
