// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/modem_air_time.h>

#include "modem/transmitter/frame_planner.h"
#include "modem/wire/packets.h"
#include "modem/wire/scheme_id.h"

namespace gr::voronoi {

size_t pdu_symbols(const std::string& scheme, size_t bytes)
{
    const modem::frame_planner planner(shared_scheme(scheme), 0, {});
    return static_cast<size_t>(planner.packet_symbols(bytes, true));
}

size_t pdu_bytes_in(const std::string& scheme, size_t frame_symbols)
{
    modem_options options;
    options.frame_symbols = frame_symbols;
    return modem::frame_planner(shared_scheme(scheme), 0, options).packet_room() -
           modem::packet_field_bytes;
}

} // namespace gr::voronoi
