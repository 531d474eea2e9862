// SPDX-License-Identifier: GPL-3.0-or-later
// One block does it all, so that unlock(), which empties the buffers between blocks, cannot part a
// header from its payload.
#include <gnuradio/voronoi/modem_transmitter.h>

#include "blocks/large_buffers.h"
#include "blocks/modem/flush_timer.h"
#include "blocks/modem/radio_flusher.h"
#include "blocks/modem/span_queue.h"
#include "blocks/modem/tagged_reader.h"
#include "modem/payload/scheme_id.h"
#include "text.h"

#include <cmath>

namespace gr::voronoi::modem {
namespace {

constexpr double max_backoff_db = 100;
constexpr size_t max_radio_block = size_t{1} << 24;

// How often the scheduler calls while no input comes: with a short timer running, and without.
constexpr unsigned alert_milliseconds = 2;
constexpr unsigned idle_milliseconds = 50;

double checked_backoff_db(double backoff_db)
{
    if (!(backoff_db >= 0 && backoff_db <= max_backoff_db)) {
        refuse("the back-off must be from 0 to ", max_backoff_db, " dB, not ", backoff_db);
    }
    return backoff_db;
}

size_t checked_tail(size_t symbols)
{
    if (symbols > max_pdu_symbols) {
        refuse("the tail has at most ", max_pdu_symbols, " symbols, not ", symbols);
    }
    return symbols;
}

const modem_options& checked_timing(const modem_options& options)
{
    for (const auto& [name, value] : {std::pair("queue_seconds", options.queue_seconds),
                                      std::pair("sample_rate", options.sample_rate)}) {
        if (value && !(*value > 0 && std::isfinite(*value))) {
            refuse(name, " must be a positive number, not ", *value);
        }
    }
    for (const auto& [name, value] : {std::pair("flush_seconds", options.flush_seconds.value_or(1)),
                                      std::pair("pause_seconds", options.pause_seconds)}) {
        if (!(value > 0)) {
            refuse(name, " must be a positive number, not ", value);
        }
    }
    if (options.length_tag && options.item_size != 1) {
        refuse("item_size is for a plain stream; the packets of a length_tag already arrive whole");
    }
    if (options.queue_seconds && !options.sample_rate) {
        refuse("queue_seconds needs the sample_rate");
    }
    if (options.length_tag && options.length_tag->empty()) {
        refuse("length_tag must not be empty");
    }
    if (options.radio_block > max_radio_block) {
        refuse("radio_block is at most ", max_radio_block, " samples, not ", options.radio_block);
    }
    return options;
}

const scheme::sptr& checked_scheme(const scheme::sptr& scheme, const modem_options& options)
{
    if (!required(scheme, "the scheme")->has_check() && !options.allow_errors) {
        refuse("this scheme has no CRC, and leaves bit errors that the receiver cannot see. Take a "
               "rung of the ladder or a reliable scheme, such as trellis-7-reliable, or give "
               "allow_errors=True");
    }
    return scheme;
}

// A Message Strobe or a Message Edit Box sends a string, the latter perhaps in a pair.
pmt::pmt_t with_string_as_pdu(const pmt::pmt_t& message)
{
    const pmt::pmt_t content = pmt::is_pair(message) ? pmt::cdr(message) : message;
    if (!pmt::is_symbol(content)) {
        return message;
    }
    const std::string text = pmt::symbol_to_string(content);
    return pmt::cons(pmt::PMT_NIL, pmt::make_blob(text.data(), text.size()));
}

parcel parcel_of(const pmt::pmt_t& pdu)
{
    parcel content{pmt::u8vector_elements(pmt::cdr(pdu)), {}};
    for (auto rest = pmt::car(pdu); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        if (const auto entry = pmt::car(rest); pmt::is_pair(entry)) {
            content.tags.push_back(tag_of(pmt::car(entry), pmt::cdr(entry)));
        }
    }
    return content;
}

class transmitter_block : public modem_transmitter
{
public:
    transmitter_block(const scheme::sptr& scheme,
                      uint32_t scheme_id,
                      double sps,
                      double backoff_db,
                      size_t tail,
                      const modem_options& options)
        : gr::block("modem_transmitter",
                    io_signature::make(0, 1, 1),
                    io_signature::make(1, 1, sizeof(sample))),
          d_options(checked_timing(options)), d_form(make_waveform(options.profile, sps)),
          d_chosen(std::make_shared<frame_planner>(
              d_form, checked_scheme(scheme, options), scheme_id, options)),
          d_planner(d_chosen), d_shaping(d_planner->shaping()), d_sps(sps),
          d_tail(checked_tail(tail)), d_backoff_db(checked_backoff_db(backoff_db)),
          d_flush(options.flush_seconds), d_drops(d_logger),
          d_flusher(tail > 0 ? options.radio_block : 0)
    {
        if (options.length_tag) {
            d_tagged.emplace(*options.length_tag, d_packets, d_drops);
        }
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_in(d_pdu_port);
        set_msg_handler(d_pdu_port, [this](const pmt::pmt_t& pdu) { take_pdu(pdu); });
        message_port_register_in(d_scheme_port);
        set_msg_handler(d_scheme_port, [this](const pmt::pmt_t& name) { take_scheme(name); });
    }

    void set_scheme(const scheme::sptr& scheme, uint32_t scheme_id) override
    {
        std::atomic_store(&d_chosen,
                          planner_ptr(std::make_shared<frame_planner>(
                              d_form, checked_scheme(scheme, d_options), scheme_id, d_options)));
    }

    void set_backoff_db(double backoff_db) override
    {
        d_backoff_db = checked_backoff_db(backoff_db);
    }

    double backoff_db() const override { return d_backoff_db; }

    size_t frame_bytes() const override { return chosen()->frame_bytes(); }
    size_t frame_samples() const override { return chosen()->frame_samples(); }
    size_t max_pdu_bytes() const override { return chosen()->max_pdu_bytes(); }
    uint64_t pdus_dropped() const override { return d_drops.count(); }

    bool check_topology(int /*inputs*/, int outputs) override
    {
        return keep_large_buffers(*this, outputs);
    }

    bool start() override
    {
        d_output.drop_if_begun();
        d_written_at = wall_clock::now();
        return true;
    }

    bool stop() override
    {
        d_drops.report();
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& needed) override
    {
        d_planner = chosen();
        d_flush.note_unread(unread_output());
        const bool busy = !d_output.empty() || !d_packets.empty() || !d_spans.empty() ||
                          stream_frame_is_ready() || tail_is_due() || packet_is_cut_short() ||
                          silence_due() > 0;
        std::fill(needed.begin(), needed.end(), busy ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        // The scheduler may have detected the sender's end before the sender's last PDUs.
        while (const auto pdu = delete_head_nowait(d_pdu_port)) {
            take_pdu(pdu);
        }
        d_planner = chosen();
        const size_t taken =
            inputs.empty() ? 0 : take_input(static_cast<const uint8_t*>(inputs[0]), available[0]);
        consume_each(static_cast<int>(taken));
        if (d_options.spreads && d_spans.has_room() && stream_frame_is_ready()) {
            d_spans.push(d_stream.take(ready_stream_bytes()), d_planner);
        }
        // More packets of a tagged stream may be there by now, to share the frame.
        if (d_output.empty() && !(d_tagged && taken > 0)) {
            send_next();
        }
        const bool is_timing = d_flusher.is_waiting() ||
                               (d_flush.has_deadline() && d_stream.size() > 0) ||
                               (d_owes_tail && std::isfinite(d_options.pause_seconds));
        set_blkd_input_timer_value(is_timing ? alert_milliseconds : idle_milliseconds);
        if (!d_output.empty()) {
            d_written_at = wall_clock::now();
        }
        return d_output.write(*this, 0, static_cast<sample*>(outputs[0]), room);
    }

private:
    planner_ptr chosen() const { return std::atomic_load(&d_chosen); }

    bool stream_has_ended() const { return detail()->ninputs() > 0 && input_is_over(*this); }

    bool input_waits() const
    {
        return detail()->ninputs() > 0 && peek_input(*this, 0).available > 0;
    }

    // What would go out now. Only the end of the stream may cut an item short.
    size_t ready_stream_bytes() const
    {
        if (d_stream.size() >= d_planner->frame_bytes() || stream_has_ended()) {
            return std::min(d_stream.size(), d_planner->frame_bytes());
        }
        const bool is_late = d_flush.is_due() && (d_flush.has_deadline() || !input_waits());
        return is_late ? d_planner->whole_items(d_stream.size()) : 0;
    }

    bool stream_frame_is_ready() const { return ready_stream_bytes() > 0; }

    // A stream can turn out to have ended or paused with a full frame that has already gone.
    bool tail_is_due() const
    {
        return d_owes_tail &&
               (stream_has_ended() ||
                (!input_waits() && seconds_since(d_written_at) >= d_options.pause_seconds));
    }

    bool packet_is_cut_short() const
    {
        return d_tagged && d_tagged->is_inside_packet() && stream_has_ended();
    }

    size_t unread_output() const
    {
        const auto buffer = detail()->output(0);
        const gr::thread::scoped_lock lock(*buffer->mutex());
        return buffer->bufsize() - 1 - buffer->space_available();
    }

    size_t silence_due()
    {
        return d_flusher.is_waiting() && !stream_has_ended() ? d_flusher.due(unread_output()) : 0;
    }

    void take_scheme(const pmt::pmt_t& name)
    {
        try {
            const std::string text = lower_case(pmt::symbol_to_string(name));
            set_scheme(with_shaping(shared_scheme(text), d_shaping), id_of_name(text));
        } catch (const std::exception& error) {
            d_logger->error("the port 'scheme' takes a scheme's name: {:s}", error.what());
        }
    }

    void take_pdu(const pmt::pmt_t& message)
    {
        // A scheme that was sent before a PDU must be in force for it, whichever port is served
        // first.
        while (const auto name = delete_head_nowait(d_scheme_port)) {
            take_scheme(name);
        }
        const pmt::pmt_t pdu = with_string_as_pdu(message);
        if (!pmt::is_pdu(pdu) || !pmt::is_u8vector(pmt::cdr(pdu))) {
            d_drops.add("a message is not a PDU of bytes or a string");
        } else if (!d_drops.admits(static_cast<int64_t>(pmt::length(pmt::cdr(pdu))),
                                   max_pdu_bytes())) {
            return;
        } else if (d_packets.is_full() || queue_is_too_long()) {
            d_drops.add("they come faster than they can be sent");
        } else {
            d_packets.push(parcel_of(pdu), chosen());
        }
    }

    bool queue_is_too_long()
    {
        return d_options.queue_seconds && d_options.sample_rate &&
               d_packets.symbols(chosen()) * d_sps >=
                   *d_options.queue_seconds * *d_options.sample_rate;
    }

    // Returns how many of the bytes it took.
    size_t take_input(const uint8_t* bytes, size_t available)
    {
        if (!d_tagged) {
            const size_t full = d_planner->frame_bytes();
            const size_t count = std::min(available, full - std::min(full, d_stream.size()));
            if (count > 0) {
                d_flush.note_input(d_stream.size() == 0);
            }
            return d_stream.add(*this, bytes, 0, count);
        }
        if (packet_is_cut_short()) {
            d_tagged->abandon();
        }
        size_t taken = 0;
        while (taken < available && d_packets.bytes() <= d_planner->packet_room()) {
            taken = d_tagged->read(*this, bytes, taken, available, chosen());
        }
        return taken;
    }

    void send_next()
    {
        const auto amplitude = static_cast<float>(std::pow(10, -d_backoff_db / 20));
        if (!d_packets.empty() && !d_spans.is_under_way()) {
            auto [packets, tags, planner] = d_packets.pop(d_planner);
            const bool more = !d_packets.empty() || !d_spans.empty() || stream_frame_is_ready() ||
                              (d_tagged && input_waits());
            send(d_builder.build(*planner, packets, amplitude), std::move(tags), !more);
        } else if (!d_spans.empty()) {
            auto [samples, tags, span_samples] = d_spans.pop(*d_form, amplitude);
            send(std::move(samples), std::move(tags), false, span_samples);
        } else if (const size_t ready = ready_stream_bytes(); ready > 0) {
            auto [bytes, tags] = d_stream.take(ready);
            const bool is_last = bytes.size() < d_planner->frame_bytes() ||
                                 (d_stream.size() == 0 && stream_has_ended());
            send(d_builder.build(*d_planner, bytes, amplitude), std::move(tags), is_last);
        } else if (tail_is_due()) {
            send({}, {}, true);
        } else if (const size_t silence = silence_due(); silence > 0) {
            d_flusher.note_silence(silence);
            put_out({}, silence, {}, silence);
        }
    }

    // Silence after the last frame pushes it through the filters downstream.
    void send(std::vector<sample> samples,
              std::vector<tag_t> tags,
              bool is_last,
              std::optional<size_t> span_samples = {})
    {
        // After a pause, only samples that still wait show that the tail may not be enough.
        const bool may_be_held = !samples.empty() || unread_output() > 0;
        const size_t tail = is_last ? d_form->samples_in(d_tail) : 0;
        d_owes_tail = !is_last && d_tail > 0;
        d_flusher.note_frame(samples.size() + tail,
                             (is_last && may_be_held) || d_flush.has_deadline() || d_tagged);
        const size_t burst = span_samples.value_or(samples.size() + tail);
        put_out(std::move(samples), tail, std::move(tags), burst);
    }

    // With no `burst_samples` they carry on the last burst.
    void put_out(std::vector<sample> samples,
                 size_t zeros,
                 std::vector<tag_t> tags,
                 size_t burst_samples)
    {
        remove_tags(tags, d_burst_key);
        if (burst_samples > 0) {
            tags.push_back(tag_of(d_burst_key, pmt::from_long(static_cast<long>(burst_samples))));
        }
        for (tag_t& tag : tags) {
            tag.offset = 0;
        }
        d_output.set(std::move(samples), std::move(tags), zeros);
    }

    const pmt::pmt_t d_pdu_port = pmt::mp("pdus");
    const pmt::pmt_t d_scheme_port = pmt::mp("scheme");
    const pmt::pmt_t d_burst_key = pmt::mp("burst_len");
    const modem_options d_options;
    const waveform::sptr d_form;
    planner_ptr d_chosen;  // any thread may replace it
    planner_ptr d_planner; // the same, held still for one call
    shaping_goal d_shaping;
    double d_sps;
    frame_builder d_builder;
    size_t d_tail; // symbols
    std::atomic<double> d_backoff_db;
    bool d_owes_tail = false;
    wall_clock::time_point d_written_at; // the last output
    byte_collector d_stream;             // the next frame, so far
    span_queue d_spans;
    flush_timer d_flush;
    packet_queue d_packets;
    drop_log d_drops;
    std::optional<tagged_reader> d_tagged;
    radio_flusher d_flusher;
    pending_frame<sample> d_output;
};

} // namespace
} // namespace gr::voronoi::modem

namespace gr::voronoi {

modem_transmitter::sptr modem_transmitter::make(const scheme::sptr& scheme,
                                                uint32_t scheme_id,
                                                double sps,
                                                double backoff_db,
                                                size_t tail,
                                                const modem_options& options)
{
    return gnuradio::make_block_sptr<modem::transmitter_block>(scheme, scheme_id, sps, backoff_db,
                                                               tail, options);
}

} // namespace gr::voronoi
