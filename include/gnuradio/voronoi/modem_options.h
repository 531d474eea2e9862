// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/modem_profile.h>

#include <cstddef>
#include <optional>
#include <string>

namespace gr::voronoi {

//! The settings of modem_transmitter that few users change. docs/blocks.md explains them.
struct modem_options {
    voronoi::profile profile{"direct"};

    //! Symbols from one pilot to the next: a power of two from 8 to 256. By default it suits the
    //! scheme and the frame's length.
    std::optional<size_t> pilot_period;

    //! A full frame has the fewest blocks that hold this many symbols. By default what suits the
    //! profile.
    std::optional<size_t> frame_symbols;

    //! If given, the input is a tagged stream whose packets go out as PDUs do.
    std::optional<std::string> length_tag;

    //! A stream's bytes go out after this long, even if they do not fill a frame. It may be
    //! infinite. By default they go out when the stream pauses.
    std::optional<double> flush_seconds;

    //! PDUs are dropped when those that wait would take this long to send. It needs `sample_rate`.
    std::optional<double> queue_seconds;
    std::optional<double> sample_rate;

    //! The samples that the radio collects before it sends any. So much silence pushes a packet out
    //! when no other follows. The default is a HackRF's.
    size_t radio_block = size_t{1} << 17;

    //! A stream's frames hold whole items of this many bytes, so a lost frame leaves them aligned.
    size_t item_size = 1;

    //! When a stream's next frame is this late, the tail pushes the last one on. It may be
    //! infinite.
    double pause_seconds = 0.25;

    //! Without it, a scheme that has no CRC is refused, also on the port "scheme".
    bool allow_errors = false;

    //! A stream's frames hold no more than this, for a sender whose pieces all have one length.
    std::optional<size_t> frame_bytes;

    //! A stream's blocks are interleaved over a span of many frames, which then stands for a frame
    //! in all of the above but `frame_symbols`. It meets more fades, and arrives after its last
    //! one.
    bool spreads = false;
};

} // namespace gr::voronoi
