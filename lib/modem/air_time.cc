// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/modem_air_time.h>

#include "modem/payload/frame_planner.h"
#include "modem/payload/packets.h"
#include "modem/payload/scheme_id.h"
#include "modem/single_carrier/single_carrier.h"

namespace gr::voronoi {
namespace {

// Times in symbols are the same at any sample rate.
const modem::waveform::sptr& usual_waveform()
{
    static const auto form = modem::single_carrier(modem::min_sps);
    return form;
}

} // namespace

std::vector<frame_size>
stream_frame_sizes(const scheme::sptr& scheme, double sps, modem_options options)
{
    const auto form = modem::single_carrier(sps);
    const size_t longest = modem::full_frame_symbols(options);
    std::vector<frame_size> sizes;
    for (size_t symbols = short_frame_symbols;
         sizes.empty() || sizes.back().frame_symbols < longest; symbols += short_frame_symbols) {
        options.frame_symbols = std::min(symbols, longest);
        const modem::frame_planner planner(form, scheme, 0, options);
        sizes.push_back({*options.frame_symbols, planner.frame_bytes(), planner.frame_samples()});
    }
    return sizes;
}

size_t longest_frame_symbols()
{
    modem::frame_header header;
    header.payload_symbols = long_frame_symbols + long_frame_symbols / 40; // as whole blocks
    header.pilot_period = modem::min_pilot_period;
    return usual_waveform()->air_symbols(header);
}

size_t pdu_symbols(const std::string& scheme, size_t bytes)
{
    const modem::frame_planner planner(usual_waveform(), shared_scheme(scheme), 0, {});
    return static_cast<size_t>(planner.packet_symbols(bytes, true));
}

size_t pdu_bytes_in(const std::string& scheme, size_t frame_symbols)
{
    modem_options options;
    options.frame_symbols = frame_symbols;
    return modem::frame_planner(usual_waveform(), shared_scheme(scheme), 0, options).packet_room() -
           modem::packet_field_bytes;
}

} // namespace gr::voronoi
