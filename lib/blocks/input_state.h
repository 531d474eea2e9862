// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <utility>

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

// Whether the block has read all the input that it will ever get.
inline bool input_is_over(const gr::block& block)
{
    const input_state input = peek_input(block, 0);
    return input.ended && input.available == 0;
}

// Tells stop() and start(), after which the streams begin anew, from lock() and unlock(), after
// which they carry on. The item counters are zero after both, but only a restart replaces the
// buffers.
class restart_detector
{
public:
    bool restarted(const gr::block& owner)
    {
        return std::exchange(d_detail, owner.detail()).lock() != owner.detail();
    }

private:
    std::weak_ptr<block_detail> d_detail;
};

} // namespace gr::voronoi
