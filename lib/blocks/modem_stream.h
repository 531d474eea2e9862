// SPDX-License-Identifier: GPL-3.0-or-later
// What the modem's blocks share: their frames vary in length and are larger than any buffer.
#pragma once

#include "blocks/input_state.h"

#include <algorithm>

namespace gr::voronoi::modem {

inline tag_t tag_of(pmt::pmt_t key, pmt::pmt_t value)
{
    tag_t tag;
    tag.key = std::move(key);
    tag.value = std::move(value);
    return tag;
}

// A frame on its way into the output buffer, with tags for its first item.
template <class Item>
class pending_frame
{
public:
    bool empty() const { return d_written == d_items.size(); }

    void set(std::vector<Item> items, std::vector<tag_t> tags)
    {
        d_items = std::move(items);
        d_tags = std::move(tags);
        d_written = 0;
    }

    // Both start() and unlock() empty the buffers, and a stream must not begin in mid-frame.
    void drop_if_begun()
    {
        if (d_written > 0) {
            set({}, {});
        }
    }

    int write(gr::block& block, Item* out, int room)
    {
        for (auto& tag : d_tags) {
            tag.offset = block.nitems_written(0);
            block.detail()->add_item_tag(0, tag);
        }
        d_tags.clear();
        const size_t count = std::min(d_items.size() - d_written, static_cast<size_t>(room));
        std::copy_n(d_items.data() + d_written, count, out);
        d_written += count;
        return static_cast<int>(count);
    }

private:
    std::vector<Item> d_items;
    std::vector<tag_t> d_tags;
    size_t d_written = 0;
};

} // namespace gr::voronoi::modem
