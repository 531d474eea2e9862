// SPDX-License-Identifier: GPL-3.0-or-later
// The transmitter's stream input, on its way into frames or packets.
#pragma once

#include "blocks/modem/packet_queue.h"

namespace gr::voronoi::modem {

class byte_collector
{
public:
    size_t size() const { return d_held.bytes.size(); }
    wall_clock::time_point since() const { return d_since; }

    // `tags` are those of these bytes, the first of which is the stream's item `offset`.
    void add(const uint8_t* bytes, size_t count, uint64_t offset, const std::vector<tag_t>& tags)
    {
        if (size() == 0) {
            d_since = wall_clock::now();
        }
        for (const tag_t& tag : tags) {
            d_held.tags.push_back(tag);
            d_held.tags.back().offset = size() + tag.offset - offset;
        }
        d_held.bytes.insert(d_held.bytes.end(), bytes, bytes + count);
    }

    // After a change of scheme it may hold more than a frame.
    parcel take(size_t most)
    {
        parcel taken = std::exchange(d_held, {});
        if (taken.bytes.size() > most) {
            const auto later =
                std::stable_partition(taken.tags.begin(), taken.tags.end(),
                                      [&](const tag_t& tag) { return tag.offset < most; });
            add(&taken.bytes[most], taken.bytes.size() - most, most, {later, taken.tags.end()});
            taken.bytes.resize(most);
            taken.tags.erase(later, taken.tags.end());
        }
        return taken;
    }

private:
    parcel d_held;
    wall_clock::time_point d_since;
};

} // namespace gr::voronoi::modem
