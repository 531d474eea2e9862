// SPDX-License-Identifier: GPL-3.0-or-later
// One block does it all, so that unlock(), which empties the buffers between blocks, cannot part a
// header from its payload.
#include <gnuradio/voronoi/modem_transmitter.h>

#include "blocks/modem_stream.h"
#include "modem/transmitter/frame_builder.h"
#include "text.h"

#include <atomic>
#include <deque>

namespace gr::voronoi::modem {
namespace {

constexpr double max_backoff_db = 100;

// Message ports cannot push back, so a sender that outruns the radio must lose PDUs somewhere.
constexpr size_t max_queued_bytes = size_t{1} << 26;
constexpr size_t queue_entry_bytes = 256;

double checked_backoff_db(double backoff_db)
{
    if (!(backoff_db >= 0 && backoff_db <= max_backoff_db)) {
        refuse("the back-off must be from 0 to ", max_backoff_db, " dB, not ", backoff_db);
    }
    return backoff_db;
}

size_t checked_tail(size_t symbols)
{
    if (symbols > max_payload_symbols) {
        refuse("the tail has at most ", max_payload_symbols, " symbols, not ", symbols);
    }
    return symbols;
}

// What one frame will carry.
struct parcel {
    std::vector<uint8_t> bytes;
    std::vector<tag_t> tags;
};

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
    transmitter_block(
        const scheme::sptr& scheme, uint32_t scheme_id, double sps, double backoff_db, size_t tail)
        : gr::block("modem_transmitter",
                    io_signature::make(0, 1, 1),
                    io_signature::make(1, 1, sizeof(sample))),
          d_builder(scheme, scheme_id, sps), d_tail(checked_tail(tail)),
          d_backoff_db(checked_backoff_db(backoff_db))
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& pdu) { enqueue(pdu); });
    }

    void set_backoff_db(double backoff_db) override
    {
        d_backoff_db = checked_backoff_db(backoff_db);
    }

    double backoff_db() const override { return d_backoff_db; }

    size_t frame_bytes() const override { return d_builder.frame_bytes(); }
    size_t frame_samples() const override { return d_builder.frame_samples(); }
    size_t max_pdu_bytes() const override { return d_builder.max_bytes(); }

    bool start() override
    {
        d_output.drop_if_begun();
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& needed) override
    {
        const bool busy =
            !d_output.empty() || !d_pdus.empty() || stream_frame_is_ready() || tail_is_due();
        std::fill(needed.begin(), needed.end(), busy ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        // The scheduler may have detected the sender's end before the sender's last PDUs.
        while (const auto pdu = delete_head_nowait(d_port)) {
            enqueue(pdu);
        }
        if (!inputs.empty()) {
            collect(static_cast<const uint8_t*>(inputs[0]), available[0]);
        }
        if (d_output.empty() && !d_pdus.empty()) {
            parcel content = std::move(d_pdus.front());
            d_pdus.pop_front();
            d_queued_bytes -= content.bytes.size() + queue_entry_bytes;
            send(std::move(content), d_pdus.empty() && !stream_frame_is_ready());
        } else if (d_output.empty() && stream_frame_is_ready()) {
            send(std::exchange(d_stream, {}), stream_has_ended());
        } else if (d_output.empty() && tail_is_due()) {
            put_out({}, {}, true);
        }
        return d_output.write(*this, static_cast<sample*>(outputs[0]), room);
    }

private:
    bool stream_has_ended() const { return detail()->ninputs() > 0 && input_is_over(*this); }

    bool stream_frame_is_ready() const
    {
        return d_stream.bytes.size() == frame_bytes() ||
               (!d_stream.bytes.empty() && stream_has_ended());
    }

    // A stream can turn out to have ended with a full frame that has already gone.
    bool tail_is_due() const { return d_owes_tail && stream_has_ended(); }

    void collect(const uint8_t* bytes, size_t available)
    {
        const size_t count = std::min(available, frame_bytes() - d_stream.bytes.size());
        d_stream.bytes.insert(d_stream.bytes.end(), bytes, bytes + count);
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        d_stream.tags.insert(d_stream.tags.end(), tags.begin(), tags.end());
        consume_each(static_cast<int>(count));
    }

    void enqueue(const pmt::pmt_t& pdu)
    {
        if (!pmt::is_pdu(pdu) || !pmt::is_u8vector(pmt::cdr(pdu))) {
            d_logger->error("dropped a message that is not a PDU of bytes");
            return;
        }
        const size_t length = pmt::length(pmt::cdr(pdu));
        if (length == 0 || length > max_pdu_bytes()) {
            d_logger->error("dropped a PDU of {} bytes: this scheme takes from 1 to {}", length,
                            max_pdu_bytes());
        } else if (d_queued_bytes > max_queued_bytes) {
            d_logger->error("dropped a PDU: they come faster than they can be sent");
        } else {
            d_queued_bytes += length + queue_entry_bytes;
            d_pdus.push_back(parcel_of(pdu));
        }
    }

    void send(parcel content, bool is_last)
    {
        const auto amplitude = static_cast<float>(std::pow(10, -d_backoff_db / 20));
        put_out(d_builder.build(std::move(content.bytes), amplitude), std::move(content.tags),
                is_last);
    }

    // Silence after the last frame pushes it through the filters downstream.
    void put_out(std::vector<sample> samples, std::vector<tag_t> tags, bool is_last)
    {
        samples.resize(samples.size() + (is_last ? d_builder.samples_in(d_tail) : 0));
        d_owes_tail = !is_last && d_tail > 0;
        const auto is_burst_tag = [this](const tag_t& tag) { return tag.key == d_burst_key; };
        tags.erase(std::remove_if(tags.begin(), tags.end(), is_burst_tag), tags.end());
        tags.push_back(tag_of(d_burst_key, pmt::from_long(static_cast<long>(samples.size()))));
        d_output.set(std::move(samples), std::move(tags));
    }

    const pmt::pmt_t d_port = pmt::mp("pdus");
    const pmt::pmt_t d_burst_key = pmt::mp("burst_len");
    frame_builder d_builder;
    size_t d_tail; // symbols
    std::atomic<double> d_backoff_db;
    bool d_owes_tail = false;
    parcel d_stream; // the next frame, so far
    std::deque<parcel> d_pdus;
    size_t d_queued_bytes = 0;
    pending_frame<sample> d_output;
};

} // namespace
} // namespace gr::voronoi::modem

namespace gr::voronoi {

modem_transmitter::sptr modem_transmitter::make(
    const scheme::sptr& scheme, uint32_t scheme_id, double sps, double backoff_db, size_t tail)
{
    return gnuradio::make_block_sptr<modem::transmitter_block>(scheme, scheme_id, sps, backoff_db,
                                                               tail);
}

} // namespace gr::voronoi
