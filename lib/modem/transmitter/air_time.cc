// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/modem_air_time.h>

#include "modem/transmitter/frame_planner.h"
#include "modem/transmitter/modulator.h"
#include "modem/wire/packets.h"
#include "modem/wire/scheme_id.h"

namespace gr::voronoi {

std::vector<frame_size>
stream_frame_sizes(const scheme::sptr& scheme, double sps, modem_options options)
{
    const modem::modulator shaper(sps);
    const size_t longest = modem::full_frame_symbols(options);
    std::vector<frame_size> sizes;
    for (size_t symbols = short_frame_symbols;
         sizes.empty() || sizes.back().frame_symbols < longest; symbols += short_frame_symbols) {
        options.frame_symbols = std::min(symbols, longest);
        const modem::frame_planner planner(scheme, 0, options);
        sizes.push_back({*options.frame_symbols, planner.frame_bytes(),
                         shaper.samples_in(planner.frame_symbols())});
    }
    return sizes;
}

size_t longest_frame_symbols()
{
    // Whole blocks overshoot by a few percent.
    constexpr size_t payload_symbols = long_frame_symbols + long_frame_symbols / 40;
    return modem::frame_layout{payload_symbols, modem::min_pilot_period}.length_with_guards();
}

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
