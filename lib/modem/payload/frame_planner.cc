// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/frame_planner.h"

#include "bits.h"
#include "modem/payload/packets.h"
#include "modem/payload/scheme_id.h"
#include "modem/payload/snr_allowances.h"
#include "text.h"
#include <gnuradio/voronoi/modem_air_time.h>

namespace gr::voronoi::modem {
namespace {

// A short rung's SNR is where it loses 1 block in 100. Packets should lose as few as on a long
// rung. A stream's last piece may have many blocks, and nobody may ask for it again.
constexpr int packet_tenfolds = 1;
constexpr int stream_tenfolds = 3;

const modem_options& checked(const modem_options& options)
{
    if (options.frame_bytes.value_or(options.item_size) < options.item_size) {
        refuse("frame_bytes must be at least ", options.item_size, ", not ", *options.frame_bytes);
    }
    const size_t period = options.pilot_period.value_or(min_pilot_period);
    if (period < min_pilot_period || period > max_pilot_period ||
        !is_power_of_two(static_cast<int64_t>(period))) {
        refuse("the pilot period must be a power of two from ", min_pilot_period, " to ",
               max_pilot_period, ", not ", period);
    }
    const size_t symbols = options.frame_symbols.value_or(1);
    if (symbols < 1 || symbols > max_pdu_symbols) {
        refuse("a frame has from 1 to ", max_pdu_symbols, " symbols, not ", symbols);
    }
    return options;
}

const scheme::sptr& checked(const scheme::sptr& scheme)
{
    if (required(scheme, "the scheme")->frame_samples() > max_pdu_symbols ||
        scheme->payload_bytes() < min_packet_block_bytes) {
        refuse("the modem takes schemes with frames of up to ", max_pdu_symbols,
               " samples and at least ", min_packet_block_bytes, " bytes, not ",
               scheme->frame_samples(), " and ", scheme->payload_bytes());
    }
    return scheme;
}

size_t
full_blocks(const block_format& format, const modem_options& options, const modem_traits& traits)
{
    const size_t most = max_pdu_symbols / format.symbols;
    if (options.item_size < 1 || options.item_size > most * format.data_bytes()) {
        refuse("with this scheme an item has from 1 to ", most * format.data_bytes(),
               " bytes, not ", options.item_size);
    }
    const size_t wanted = options.frame_symbols.value_or(traits.long_frame_symbols);
    return std::clamp((wanted + format.symbols - 1) / format.symbols,
                      format.blocks_for(options.item_size), most);
}

// What compares with a rung's: for a fading one, that in fading.
double ladder_snr_db(const scheme& scheme)
{
    return scheme.options().needed_snr_db.value_or(needed_snr(scheme).least_db);
}

const std::vector<rung>& short_rungs_for(const modem_traits& traits, uint32_t scheme_id)
{
    const auto is_it = [=](const rung& step) { return id_of_name(step.name) == scheme_id; };
    const auto& fading = fading_rungs();
    return traits.uses_fading_rungs || std::any_of(fading.begin(), fading.end(), is_it)
               ? fading
               : ladder_rungs();
}

} // namespace

frame_planner::frame_planner(waveform::sptr form,
                             const scheme::sptr& scheme,
                             uint32_t scheme_id,
                             const modem_options& options)
    : d_form(std::move(form)), d_traits(d_form->traits()), d_scheme(checked(scheme)),
      d_scheme_id(scheme_id), d_options(checked(options)),
      d_format(*scheme, needs_burst_code(*scheme)),
      d_full_blocks(full_blocks(d_format, options, d_traits)),
      d_shaping(scheme->points()->shaping()),
      d_needed_snr_db(ladder_snr_db(*with_shaping(scheme, shaping_goal::power))),
      d_short_rungs(&short_rungs_for(d_traits, scheme_id))
{
}

size_t frame_planner::span_frame_symbols() const
{
    return d_options.frame_symbols.value_or(d_traits.span_frame_symbols);
}

size_t frame_planner::room_for_items() const
{
    static_assert(most_span_symbols + max_span_frames <= max_span_symbols, "room for padding");
    const size_t spanned = std::min(most_span_symbols, max_span_frames * span_frame_symbols());
    const size_t blocks =
        std::max(d_full_blocks, d_options.spreads ? spanned / d_format.symbols : 0);
    return whole_items(blocks * d_format.data_bytes());
}

size_t frame_planner::frame_bytes() const
{
    return std::min(room_for_items(), whole_items(d_options.frame_bytes.value_or(SIZE_MAX)));
}

size_t frame_planner::frame_samples() const
{
    const frame_header header = for_stream(frame_bytes()).header;
    return header.frames * d_form->frame_samples(header);
}

size_t frame_planner::packet_room() const
{
    return modem::packet_room(d_full_blocks, d_format.data_bytes());
}

frame_header frame_planner::header_for(double rate, size_t payload_symbols) const
{
    const size_t suited = d_form->pilot_period(rate, payload_symbols);
    frame_header header;
    header.payload_symbols = static_cast<uint32_t>(payload_symbols);
    header.rate = rate;
    header.pilot_period = static_cast<uint32_t>(d_options.pilot_period.value_or(suited));
    return header;
}

frame_plan
frame_planner::plan(const scheme::sptr& scheme, uint32_t id, size_t bytes, bool has_packets) const
{
    frame_plan result{scheme, {*scheme, needs_burst_code(*scheme)}, {}};
    const size_t blocks = has_packets ? blocks_for_packets(bytes, result.format.data_bytes())
                                      : result.format.blocks_for(bytes);
    frame_header& header = result.header;
    const size_t symbols = blocks * result.format.symbols;
    const size_t frames = d_options.spreads && !has_packets
                              ? std::min((symbols - 1) / span_frame_symbols() + 1, max_span_frames)
                              : 1;
    header = header_for(scheme->rate(), (symbols + frames - 1) / frames);
    header.version = frames > 1 ? span_version : format_version;
    header.frames = static_cast<uint32_t>(frames);
    header.scheme_id = id;
    header.has_burst_code = result.format.burst_code != nullptr;
    header.has_packets = has_packets;
    return result;
}

frame_plan frame_planner::for_stream(size_t bytes) const
{
    // On a steady path, the end of a file needs no time to meet fades.
    const size_t full = !d_options.spreads ? room_for_items()
                        : d_traits.fades   ? 0
                                           : std::min(frame_bytes(), d_format.data_bytes());
    return d_traits.shortens_last_piece && bytes < full ? shortest_plan(bytes, false)
                                                        : plan(d_scheme, d_scheme_id, bytes, false);
}

frame_plan frame_planner::for_packets(size_t bytes_with_lengths) const
{
    return shortest_plan(bytes_with_lengths, true);
}

frame_plan frame_planner::shortest_plan(size_t bytes, bool has_packets) const
{
    frame_plan own = plan(d_scheme, d_scheme_id, bytes, has_packets);
    std::pair least(d_form->air_symbols(own.header), d_needed_snr_db);
    const rung* best = nullptr;
    for (const rung& step : *d_short_rungs) {
        if (!has_packets && step.frame_samples >= d_format.symbols) {
            continue;
        }
        // Without building it, a rung counts as one that needs the burst code.
        const size_t room = std::lround(step.rate * static_cast<double>(step.frame_samples) / 8);
        const size_t data = room - burst_parity_bytes(step.frame_samples, room);
        const size_t blocks =
            has_packets ? blocks_for_packets(bytes, data) : (bytes + data - 1) / data;
        const std::pair cost(
            d_form->air_symbols(header_for(step.rate, blocks * step.frame_samples)),
            snr_db_for_rarer_loss(step, has_packets ? packet_tenfolds : stream_tenfolds));
        if (cost.second <= d_needed_snr_db && cost < least) {
            least = cost;
            best = &step;
        }
    }
    if (best == nullptr) {
        return own;
    }
    return plan(with_shaping(shared_scheme(best->name), d_shaping), id_of_name(best->name), bytes,
                has_packets);
}

double frame_planner::packet_symbols(size_t bytes, bool is_alone) const
{
    const size_t with_length = bytes + packet_field_bytes;
    if (!is_alone && with_length <= packet_room()) {
        const frame_header full = for_stream(frame_bytes()).header;
        return static_cast<double>(with_length * full.frames * d_form->air_symbols(full)) /
               static_cast<double>(frame_bytes());
    }
    return static_cast<double>(d_form->air_symbols(for_packets(with_length).header));
}

} // namespace gr::voronoi::modem
