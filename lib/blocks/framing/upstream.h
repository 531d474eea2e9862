// SPDX-License-Identifier: GPL-3.0-or-later
// What a block can learn of those before it, once the flowgraph has been started.
#pragma once

#include "blocks/input_state.h"

#include <optional>

namespace gr::voronoi {

struct output_port {
    block_sptr block;
    size_t index;
};

// The output that feeds an input. Empty if its block is gone, as it may be between two runs.
inline std::optional<output_port> feeder_of(const gr::block& block, size_t input)
try {
    const buffer_sptr buffer = block.detail()->input(input)->buffer();
    const block_sptr writer = buffer->link();
    for (int index = 0; writer->detail() && index < writer->detail()->noutputs(); ++index) {
        if (writer->detail()->output(index) == buffer) {
            return output_port{writer, static_cast<size_t>(index)};
        }
    }
    return std::nullopt;
} catch (const std::bad_weak_ptr&) {
    return std::nullopt;
}

// What waits in the buffers on the way from a source to input 0.
struct backlog {
    uint64_t items = 0;
    std::optional<long> source; // its id, if every block on the way keeps the number of items
};

inline backlog backlog_of(const gr::block& owner)
{
    backlog found;
    bool keeps_count = true;
    for (const gr::block* block = &owner;;) {
        const int history = static_cast<int>(block->history()) - 1;
        found.items += std::max(peek_input(*block, 0).available - history, 0);
        const auto feeder = feeder_of(*block, 0);
        if (!feeder) {
            return found;
        }
        block = feeder->block.get();
        if (block->detail()->ninputs() == 0) {
            found.source = keeps_count ? std::optional(block->unique_id()) : std::nullopt;
            return found;
        }
        keeps_count = keeps_count && block->relative_rate() == 1;
    }
}

} // namespace gr::voronoi
