// SPDX-License-Identifier: GPL-3.0-or-later
// What the modem's blocks share: their frames vary in length and are larger than any buffer.
#pragma once

#include "blocks/input_state.h"

#include <algorithm>

namespace gr::voronoi::modem {

inline tag_t tag_of(pmt::pmt_t key, pmt::pmt_t value, uint64_t offset = 0)
{
    tag_t tag;
    tag.offset = offset;
    tag.key = std::move(key);
    tag.value = std::move(value);
    return tag;
}

inline void remove_tags(std::vector<tag_t>& tags, const pmt::pmt_t& key)
{
    tags.erase(
        std::remove_if(tags.begin(), tags.end(), [&](const tag_t& tag) { return tag.key == key; }),
        tags.end());
}

// A frame on its way into the output buffer, with tags whose offsets count from its first item, in
// order.
template <class Item>
class pending_frame
{
public:
    bool empty() const { return d_written == d_items.size(); }

    void set(std::vector<Item> items, std::vector<tag_t> tags)
    {
        d_items = std::move(items);
        d_tags = std::move(tags);
        d_written = d_tagged = 0;
    }

    // Both start() and unlock() empty the buffers, and a stream must not begin in mid-frame.
    void drop_if_begun()
    {
        if (d_written > 0) {
            set({}, {});
        }
    }

    int write(gr::block& block, unsigned port, Item* out, int room)
    {
        const size_t count = std::min(d_items.size() - d_written, static_cast<size_t>(room));
        for (; d_tagged < d_tags.size() && d_tags[d_tagged].offset < d_written + count;
             ++d_tagged) {
            tag_t& tag = d_tags[d_tagged];
            tag.offset += block.nitems_written(port) - d_written;
            block.detail()->add_item_tag(port, tag);
        }
        std::copy_n(d_items.data() + d_written, count, out);
        d_written += count;
        return static_cast<int>(count);
    }

private:
    std::vector<Item> d_items;
    std::vector<tag_t> d_tags;
    size_t d_written = 0;
    size_t d_tagged = 0;
};

} // namespace gr::voronoi::modem
