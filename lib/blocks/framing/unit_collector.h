// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/framing/frame_layout.h"

#include <algorithm>
#include <utility>

namespace gr::voronoi {

// Gathers up to a batch of each input in memory of its own, so that the scheduler's buffers may
// have any size and one input may run a frame ahead of another.
class unit_collector
{
public:
    unit_collector(std::vector<port> inputs, size_t batch_units)
        : d_inputs(std::move(inputs)), d_batch_units(batch_units),
          d_memory(allocate(d_inputs, batch_units)), d_filled(d_inputs.size())
    {
    }

    // In items.
    size_t filled(size_t input) const { return d_filled[input]; }
    size_t room(size_t input) const
    {
        return d_inputs[input].unit_items * d_batch_units - d_filled[input];
    }

    bool empty() const { return *std::max_element(d_filled.begin(), d_filled.end()) == 0; }

    size_t whole_units() const
    {
        size_t units = d_batch_units;
        for (size_t input = 0; input < d_filled.size(); ++input) {
            units = std::min(units, d_filled[input] / d_inputs[input].unit_items);
        }
        return units;
    }

    // The offsets of `tags` count from the first of these items.
    void append(size_t input, const void* items, size_t count, const std::vector<tag_t>& tags)
    {
        for (tag_t tag : tags) {
            tag.offset = (d_filled[input] + tag.offset) / d_inputs[input].unit_items;
            d_tags.push_back(tag);
        }
        std::copy_n(static_cast<const uint8_t*>(items), count * d_inputs[input].item_size,
                    end_of(input));
        d_filled[input] += count;
    }

    void clear()
    {
        std::fill(d_filled.begin(), d_filled.end(), 0);
        d_tags.clear();
    }

    // Makes the whole units and their tags the input of `work`, or its short input if it has one.
    // They then lie in `memory`.
    void take(port_memory& memory, batch& work)
    {
        if (memory.empty()) {
            memory = allocate(d_inputs, d_batch_units);
        }
        work.units = work.short_input ? 1 : whole_units();
        std::swap(memory, d_memory);
        for (size_t input = 0; input < d_filled.size(); ++input) {
            const port& shape = d_inputs[input];
            const size_t taken = work.short_input.value_or(work.units * shape.unit_items);
            d_filled[input] -= taken;
            std::copy_n(memory[input].data() + taken * shape.item_size,
                        d_filled[input] * shape.item_size, d_memory[input].data());
            work.in.push_back(memory[input].data());
        }
        for (tag_t& tag : std::exchange(d_tags, {})) {
            if (tag.offset < work.units) {
                work.tags.push_back(tag);
            } else {
                tag.offset -= work.units;
                d_tags.push_back(tag);
            }
        }
    }

private:
    uint8_t* end_of(size_t input)
    {
        return d_memory[input].data() + d_filled[input] * d_inputs[input].item_size;
    }

    std::vector<port> d_inputs;
    size_t d_batch_units;
    port_memory d_memory;
    std::vector<size_t> d_filled;
    std::vector<tag_t> d_tags; // offsets count units
};

} // namespace gr::voronoi
