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
    bool empty() const { return d_written == d_size; }

    // So many zeros follow the items.
    void set(std::vector<Item> items, std::vector<tag_t> tags, size_t zeros = 0)
    {
        d_size = items.size() + zeros;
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
        const size_t count = std::min(d_size - d_written, static_cast<size_t>(room));
        for (; d_tagged < d_tags.size() && d_tags[d_tagged].offset < d_written + count;
             ++d_tagged) {
            tag_t& tag = d_tags[d_tagged];
            tag.offset += block.nitems_written(port) - d_written;
            block.detail()->add_item_tag(port, tag);
        }
        const auto item = [&](size_t i) { return d_items.data() + std::min(i, d_items.size()); };
        std::fill(std::copy(item(d_written), item(d_written + count), out), out + count, Item());
        d_written += count;
        return static_cast<int>(count);
    }

private:
    std::vector<Item> d_items;
    std::vector<tag_t> d_tags;
    size_t d_size = 0;
    size_t d_written = 0;
    size_t d_tagged = 0;
};

} // namespace gr::voronoi::modem
