// SPDX-License-Identifier: GPL-3.0-or-later
// What a frame block works on. A unit is a symbol, a codeword or a frame.
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <gnuradio/tags.h>

#include <optional>
#include <vector>

namespace gr::voronoi {

struct port {
    size_t item_size;
    size_t unit_items;
    std::optional<size_t> level = std::nullopt; // whose bits or LLRs it carries

    size_t unit_bytes() const { return item_size * unit_items; }
};

// The ends of a link have duties after unlock(): see frame_aligner.
enum class link_position {
    inside,
    byte_input,
    transmitter_output,
    receiver_input,
    receiver_part, // one of several blocks that take the samples
};

struct frame_layout {
    std::vector<port> inputs;
    std::vector<port> outputs;
    size_t batch_units = 1; // the most that one call of process() gets
    size_t threads = 1;     // above 1, process() runs on that many threads of the block's own
    link_position position = link_position::inside;

    // A last input that may stay unconnected. It has an item for each item of input 0.
    std::optional<port> side_input = std::nullopt;

    // If not 0, the end of input 0 is processed too, as short units of at most so many items.
    size_t most_in_short_unit = 0;

    scheme::sptr coding = nullptr; // if it has one, a full batch is a frame
};

struct batch {
    size_t units = 0;
    std::vector<const uint8_t*> in;
    std::vector<uint8_t*> out;
    std::vector<tag_t> tags; // offsets count units from the start of the batch
    std::optional<size_t> short_input = std::nullopt; // the items of a unit that is not whole
    size_t unwritten = 0; // items at the end of each output that process() has left out

    template <class T>
    const T* input(size_t index) const
    {
        return reinterpret_cast<const T*>(in[index]);
    }

    template <class T>
    T* output(size_t index) const
    {
        return reinterpret_cast<T*>(out[index]);
    }

    void tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        tag_t& added = tags.emplace_back();
        added.key = key;
        added.value = value;
    }
};

// A batch's worth for each port.
using port_memory = std::vector<std::vector<uint8_t>>;

inline port_memory allocate(const std::vector<port>& ports, size_t units)
{
    port_memory memory;
    for (const port& current : ports) {
        memory.emplace_back(current.unit_bytes() * units);
    }
    return memory;
}

} // namespace gr::voronoi
