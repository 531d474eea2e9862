// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/modem_receiver.h>

#include "blocks/modem/pending_frame.h"
#include "modem/receiver_pipeline.h"
#include "text.h"

namespace gr::voronoi::modem {
namespace {

// There is a report after each frame and each long silence.
constexpr uint64_t reports_before_warning = 4;

// A tagged-stream block can write half of a default buffer at once.
constexpr size_t default_piece_bytes = 32768;

using fields = std::vector<std::pair<const char*, pmt::pmt_t>>;

pmt::pmt_t dictionary_of(const fields& entries)
{
    auto dictionary = pmt::make_dict();
    for (const auto& [key, value] : entries) {
        dictionary = pmt::acons(pmt::mp(key), value, dictionary);
    }
    return dictionary;
}

// The texts stay out: a PMT string is never freed, and they differ from frame to frame.
pmt::pmt_t message_of(const modem_status& status)
{
    return dictionary_of({{"frames_missed", pmt::from_uint64(status.frames_missed)},
                          {"frames_held", pmt::from_uint64(status.frames_held)},
                          {"frames_failed", pmt::from_uint64(status.frames_failed)},
                          {"frames_received", pmt::from_uint64(status.frames_received)},
                          {"iq_swapped", pmt::from_bool(status.iq_swapped)},
                          {"clipped", pmt::from_double(status.clipped)},
                          {"level_db", pmt::from_double(status.level_db)},
                          {"clock_offset_ppm", pmt::from_double(status.clock_offset_ppm)},
                          {"frequency_offset", pmt::from_double(status.frequency_offset)},
                          {"snr_db", pmt::from_double(status.snr_db)},
                          {"scheme", pmt::mp(status.scheme)},
                          {"profile", pmt::mp(status.profile)},
                          {"shift", pmt::from_double(status.tuned ? status.tuned->shift : 0)},
                          {"sps", pmt::from_double(status.sps)},
                          {"main_cause", pmt::mp(status.main_cause)},
                          {"state", pmt::mp(status.state)},
                          {"locked", pmt::from_bool(status.locked)}});
}

class receiver_block : public modem_receiver
{
public:
    receiver_block(scheme_table schemes,
                   std::vector<listening> signals,
                   receiver_mode mode,
                   int threads,
                   std::optional<size_t> piece_bytes,
                   std::optional<band_search> search)
        : gr::block("modem_receiver",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::makev(1, 2, {1, sizeof(gr_complex)})),
          d_piece_bytes(piece_bytes),
          d_pipeline(std::move(signals), std::move(schemes), mode, threads, search)
    {
        set_tag_propagation_policy(TPP_DONT);
        // A radio must be read without pause, also while this builds a scheme that it has just met.
        // The scheduler gives the buffer upstream twice this many samples, also after a restart.
        set_relative_rate(1, 1 << 20);
        message_port_register_out(d_pdu_port);
        message_port_register_out(d_status_port);
    }

    modem_status status() const override { return d_pipeline.status(); }

    bool start() override
    {
        d_pipeline.restart();
        d_output.drop_if_begun();
        d_symbols.set({}, {});
        return true;
    }

    bool stop() override
    {
        warn_if_no_frame();
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& required_items) override
    {
        const bool busy = !d_output.empty() || !d_symbols.empty() || d_pipeline.is_busy();
        required_items[0] = busy || end_is_news() ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_output.empty() && d_symbols.empty() && !collect()) {
            if (available[0] == 0 && end_is_news()) {
                d_pipeline.finish();
            }
            d_pipeline.keep_symbols(outputs.size() > 1);
            consume_each(static_cast<int>(
                d_pipeline.advance(static_cast<const sample*>(inputs[0]), available[0])));
            collect();
        }
        produce(0, d_output.write(*this, 0, static_cast<uint8_t*>(outputs[0]), room));
        if (outputs.size() > 1) {
            produce(1, d_symbols.write(*this, 1, static_cast<sample*>(outputs[1]), room));
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    void warn_if_no_frame()
    {
        const modem_status now = status();
        if (nitems_read(0) > 0 && now.frames_received + now.frames_held == 0 &&
            !std::exchange(d_has_warned, true)) {
            d_logger->warn("it got {} samples and no frame: {:s}", nitems_read(0),
                           now.overall_failure.empty() ? now.text : now.overall_failure);
        }
    }

    bool end_is_news() { return !d_pipeline.has_finished() && input_is_over(*this); }

    bool collect()
    {
        auto done = d_pipeline.take();
        if (done) {
            message_port_pub(d_status_port, message_of(d_pipeline.status()));
            deliver(*done);
            if (++d_reports == reports_before_warning) {
                warn_if_no_frame();
            }
            d_symbols.set(std::move(done->symbols), {});
        }
        return done.has_value();
    }

    void deliver(frame_job& done)
    {
        const frame_header& header = done.detected.header;
        // In version 1, a frame may be a packet.
        const size_t piece = d_piece_bytes.value_or(header.version == 1 ? 0 : default_piece_bytes);
        if (!header.has_packets && !done.packets.empty() && piece > 0) {
            const packet whole = std::exchange(done.packets, {}).front();
            for (size_t first = 0; first < whole.size(); first += piece) {
                done.packets.emplace_back(&whole[first],
                                          &whole[first] + std::min(piece, whole.size() - first));
            }
        }
        const fields about{{"frame_number", pmt::from_uint64(header.number)},
                           {"snr_db", pmt::from_double(reported_snr_db(done.detected))},
                           {"scheme", pmt::mp(done.scheme_name)}};
        const pmt::pmt_t metadata = dictionary_of(about);
        std::vector<uint8_t> bytes;
        std::vector<tag_t> tags;
        for (const packet& one : done.packets) {
            message_port_pub(d_pdu_port, pmt::cons(metadata, pmt::init_u8vector(one.size(), one)));
            // In the stream, these mark where a frame or a packet begins.
            if (header.has_packets || bytes.empty()) {
                for (const auto& [key, value] : about) {
                    tags.push_back(tag_of(pmt::mp(key), value, bytes.size()));
                }
            }
            tags.push_back(
                tag_of(d_length_key, pmt::from_long(static_cast<long>(one.size())), bytes.size()));
            bytes.insert(bytes.end(), one.begin(), one.end());
        }
        d_output.set(std::move(bytes), std::move(tags));
    }

    const pmt::pmt_t d_length_key = pmt::mp("packet_len");
    const pmt::pmt_t d_pdu_port = pmt::mp("pdus");
    const pmt::pmt_t d_status_port = pmt::mp("status");
    std::optional<size_t> d_piece_bytes;
    uint64_t d_reports = 0;
    bool d_has_warned = false;
    receiver_pipeline d_pipeline;
    pending_frame<uint8_t> d_output;
    pending_frame<sample> d_symbols;
};

} // namespace
} // namespace gr::voronoi::modem

namespace gr::voronoi {

modem_receiver::sptr modem_receiver::make(scheme_table schemes,
                                          const std::vector<tuning>& tunings,
                                          receiver_mode mode,
                                          int threads,
                                          std::optional<size_t> piece_bytes,
                                          std::optional<band_search> search)
{
    return gnuradio::make_block_sptr<modem::receiver_block>(
        std::move(schemes), modem::listenings_for(tunings), mode, threads, piece_bytes, search);
}

} // namespace gr::voronoi
