#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::voronoi {

struct input_state {
    int available;
    bool ended; // nothing will follow what is available
};

// What the scheduler knows of an input but does not tell forecast().
inline input_state peek_input(const gr::block& owner, size_t input)
{
    const auto reader = owner.detail()->input(input);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return {reader->items_available(), reader->done()};
}

} // namespace gr::voronoi
