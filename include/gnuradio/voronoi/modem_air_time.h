// SPDX-License-Identifier: GPL-3.0-or-later
// The sizes of modem_transmitter's frames, for a sender that paces itself or fills them.
#pragma once

#include <gnuradio/voronoi/modem_options.h>
#include <gnuradio/voronoi/scheme.h>

#include <cstddef>
#include <string>

namespace gr::voronoi {

//! A full frame has the fewest blocks that hold so many symbols: the short one in wire format 1,
//! where the head and the guards take 1.6%, and otherwise the long one, where they take 0.4%.
constexpr size_t short_frame_symbols = 32000;
constexpr size_t long_frame_symbols = 4 * short_frame_symbols;

struct frame_size {
    size_t frame_symbols; //!< the option that chooses it
    size_t bytes;
    size_t samples;
};

//! The full frames from the short one up to the one that these options choose.
VORONOI_API std::vector<frame_size>
stream_frame_sizes(const scheme::sptr& scheme, double sps, modem_options options);

//! The air time of a long frame of any named scheme, at most.
VORONOI_API size_t longest_frame_symbols();

//! The symbols of a PDU's frame, guards included, under the named scheme and the default options.
VORONOI_API size_t pdu_symbols(const std::string& scheme, size_t bytes);

//! The longest PDU that fits the fewest blocks of the scheme that hold `frame_symbols`.
VORONOI_API size_t pdu_bytes_in(const std::string& scheme, size_t frame_symbols);

} // namespace gr::voronoi
