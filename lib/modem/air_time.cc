// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/modem_air_time.h>

#include "modem/payload/frame_planner.h"
#include "modem/payload/packets.h"
#include "modem/payload/scheme_id.h"
#include "modem/payload/snr_allowances.h"

namespace gr::voronoi {
namespace {

// Times in symbols are the same at any sample rate.
constexpr double any_sps = 2;

} // namespace

modem_signal::modem_signal(const profile& path) : d_form(modem::make_waveform(path, any_sps))
{
    d_options.profile = path;
}

modem_traits modem_signal::traits() const { return d_form->traits(); }

std::vector<rung> modem_signal::rungs() const
{
    const modem_traits suited = traits();
    const auto& all = suited.uses_fading_rungs ? fading_rungs() : ladder_rungs();
    std::vector<rung> result;
    std::copy_if(all.begin(), all.end(), std::back_inserter(result),
                 [&](const rung& step) { return step.frame_samples == suited.block_symbols; });
    return result;
}

double modem_signal::rung_snr_db(const rung& step, shaping_goal shaping) const
{
    return d_form->rung_snr_db(step, shaping);
}

double modem_signal::span_snr_db(rung step, size_t blocks, bool is_moving) const
{
    const double more_db =
        modem::snr_db_for_rarer_loss(step, 0.5 + std::log10(blocks)) - step.snr_db;
    step.snr_db += more_db;
    step.gaussian_snr_db += more_db;
    return d_form->span_snr_db(step, is_moving);
}

size_t modem_signal::longest_frame_symbols() const
{
    const size_t payload = std::max(traits().long_frame_symbols, traits().span_frame_symbols);
    modem::frame_header header;
    header.payload_symbols = static_cast<uint32_t>(payload + payload / 40); // as whole blocks
    header.pilot_period = modem::min_pilot_period;
    return d_form->air_symbols(header);
}

size_t modem_signal::pdu_symbols(const std::string& scheme, size_t bytes) const
{
    const modem::frame_planner planner(d_form, shared_scheme(scheme), id_of_name(scheme),
                                       d_options);
    return static_cast<size_t>(planner.packet_symbols(bytes, true));
}

size_t modem_signal::pdu_bytes_in(const std::string& scheme, size_t frame_symbols) const
{
    modem_options options = d_options;
    options.frame_symbols = frame_symbols;
    return modem::frame_planner(d_form, shared_scheme(scheme), 0, options).packet_room() -
           modem::packet_field_bytes;
}

} // namespace gr::voronoi
