// SPDX-License-Identifier: GPL-3.0-or-later
// The transmitter's stream input, on its way into frames or packets.
#pragma once

#include "blocks/modem/packet_queue.h"

namespace gr::voronoi::modem {

inline std::vector<tag_t> tags_between(gr::block& block, size_t from, size_t to)
{
    std::vector<tag_t> tags;
    block.detail()->get_tags_in_range(tags, 0, block.nitems_read(0) + from,
                                      block.nitems_read(0) + to, block.unique_id());
    return tags;
}

class byte_collector
{
public:
    size_t size() const { return d_held.bytes.size(); }

    // Adds the block's input from `from` to `to`, with its tags, and returns `to`.
    size_t add(gr::block& block, const uint8_t* input, size_t from, size_t to)
    {
        append(input + from, to - from, block.nitems_read(0) + from, tags_between(block, from, to));
        return to;
    }

    // After a change of scheme it may hold more than a frame.
    parcel take(size_t most)
    {
        parcel taken = std::exchange(d_held, {});
        if (taken.bytes.size() > most) {
            const auto later =
                std::stable_partition(taken.tags.begin(), taken.tags.end(),
                                      [&](const tag_t& tag) { return tag.offset < most; });
            append(&taken.bytes[most], taken.bytes.size() - most, most, {later, taken.tags.end()});
            taken.bytes.resize(most);
            taken.tags.erase(later, taken.tags.end());
        }
        return taken;
    }

private:
    // `tags` are those of these bytes, the first of which is the stream's item `offset`.
    void append(const uint8_t* bytes, size_t count, uint64_t offset, const std::vector<tag_t>& tags)
    {
        for (const tag_t& tag : tags) {
            d_held.tags.push_back(tag);
            d_held.tags.back().offset = size() + tag.offset - offset;
        }
        d_held.bytes.insert(d_held.bytes.end(), bytes, bytes + count);
    }

    parcel d_held;
};

} // namespace gr::voronoi::modem
