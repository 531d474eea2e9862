// SPDX-License-Identifier: GPL-3.0-or-later
// What modem_transmitter makes of one PDU, for a sender that paces itself.
#pragma once

#include <gnuradio/voronoi/api.h>

#include <cstddef>
#include <string>

namespace gr::voronoi {

//! The symbols of its frame, guards included, under the named scheme and the default options.
VORONOI_API size_t pdu_symbols(const std::string& scheme, size_t bytes);

//! The longest PDU that fits the fewest blocks of the scheme that hold `frame_symbols`.
VORONOI_API size_t pdu_bytes_in(const std::string& scheme, size_t frame_symbols);

} // namespace gr::voronoi
