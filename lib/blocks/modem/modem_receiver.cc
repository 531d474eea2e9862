// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/modem_receiver.h>

#include "blocks/modem/pending_frame.h"
#include "blocks/modem/stream_pieces.h"
#include "blocks/worker_pool.h"
#include "modem/receiver/frame_job.h"
#include "modem/receiver/synchronizer.h"
#include "modem/status/link_monitor.h"
#include "text.h"

#include <deque>
#include <map>
#include <mutex>

namespace gr::voronoi::modem {
namespace {

constexpr int max_threads = 64;
constexpr size_t max_remembered_ids = 256;
constexpr size_t samples_per_push = 16384;

struct job : frame_job {
    std::future<void> running;
};

using fields = std::vector<std::pair<const char*, pmt::pmt_t>>;

pmt::pmt_t dictionary_of(const fields& entries)
{
    auto dictionary = pmt::make_dict();
    for (const auto& [key, value] : entries) {
        dictionary = pmt::dict_add(dictionary, pmt::mp(key), value);
    }
    return dictionary;
}

// The texts stay out: a PMT string is never freed, and they differ from frame to frame.
pmt::pmt_t message_of(const modem_status& status)
{
    return dictionary_of({{"frames_missed", pmt::from_uint64(status.frames_missed)},
                          {"frames_failed", pmt::from_uint64(status.frames_failed)},
                          {"frames_received", pmt::from_uint64(status.frames_received)},
                          {"iq_swapped", pmt::from_bool(status.iq_swapped)},
                          {"clipped", pmt::from_double(status.clipped)},
                          {"level_db", pmt::from_double(status.level_db)},
                          {"clock_offset_ppm", pmt::from_double(status.clock_offset_ppm)},
                          {"frequency_offset", pmt::from_double(status.frequency_offset)},
                          {"snr_db", pmt::from_double(status.snr_db)},
                          {"scheme", pmt::mp(status.scheme)},
                          {"main_cause", pmt::mp(status.main_cause)},
                          {"state", pmt::mp(status.state)},
                          {"locked", pmt::from_bool(status.locked)}});
}

class receiver_block : public modem_receiver
{
public:
    receiver_block(resolver find_scheme,
                   double sps,
                   receiver_mode mode,
                   int threads,
                   double shift,
                   std::optional<size_t> piece_bytes)
        : gr::block("modem_receiver",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::makev(1, 2, {1, sizeof(gr_complex)})),
          d_find_scheme(std::move(find_scheme)), d_sps(sps), d_shift(shift),
          d_piece_bytes(piece_bytes), d_synchronizer(sps, shift)
    {
        required(d_find_scheme, "the function that finds schemes");
        if (threads < 1 || threads > max_threads) {
            refuse("threads must be from 1 to ", max_threads, ", not ", threads);
        }
        for (int i = 0; i < threads; ++i) {
            d_decoders.emplace_back(mode);
        }
        d_pool.emplace(threads);
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_pdu_port);
        message_port_register_out(d_status_port);
    }

    modem_status status() const override
    {
        const std::lock_guard lock(d_monitor_mutex);
        return d_monitor.status();
    }

    bool start() override
    {
        // Otherwise a restart is just a gap in the signal.
        if (std::exchange(d_flushed, false)) {
            d_synchronizer = synchronizer(d_sps, d_shift);
        }
        d_output.drop_if_begun();
        d_symbols.set({}, {});
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& required_items) override
    {
        const bool busy = !d_output.empty() || !d_symbols.empty() || !d_jobs.empty() || d_waiting;
        required_items[0] = busy || (!d_flushed && input_is_over(*this)) ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_output.empty() && d_symbols.empty() && !collect_job(false)) {
            const auto count = std::min(static_cast<size_t>(available[0]), samples_per_push);
            consume_each(advance(static_cast<const sample*>(inputs[0]), count));
        }
        produce(0, d_output.write(*this, 0, static_cast<uint8_t*>(outputs[0]), room));
        if (outputs.size() > 1) {
            produce(1, d_symbols.write(*this, 1, static_cast<sample*>(outputs[1]), room));
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    // Does the next piece of work, and returns how many of the samples it took.
    int advance(const sample* samples, size_t count)
    {
        if (!d_waiting) {
            d_waiting = d_synchronizer.next();
        }
        if (d_waiting) {
            if (d_jobs.size() < 2 * d_decoders.size()) {
                start_job();
            } else {
                collect_job(true);
            }
            return 0;
        }
        if (count > 0) {
            d_synchronizer.push(samples, count);
        } else if (!d_flushed && input_is_over(*this)) {
            d_synchronizer.finish();
            d_flushed = true;
        } else {
            collect_job(true);
        }
        // Whatever is ready must show in `forecast`, or it would wait for further input.
        d_waiting = d_synchronizer.next();
        return static_cast<int>(count);
    }

    void start_job()
    {
        job& next = d_jobs.emplace_back();
        next.detected = std::move(*d_waiting);
        if (next.detected.what == detection::kind::frame) {
            std::tie(next.coding, next.scheme_name) = scheme_of(next.detected.header.scheme_id);
        }
        const bool wants_symbols = detail()->noutputs() > 1;
        next.running =
            d_pool->submit(worker_pool::task([this, &next, wants_symbols](size_t thread) {
                next.run(d_decoders[thread], wants_symbols);
            }));
        d_waiting = d_synchronizer.next();
    }

    named_scheme scheme_of(uint32_t id)
    {
        if (const auto known = d_schemes.find(id); known != d_schemes.end()) {
            return known->second;
        }
        if (d_schemes.size() == max_remembered_ids) {
            d_schemes.clear();
        }
        try {
            return d_schemes[id] = d_find_scheme(id);
        } catch (const std::exception& error) {
            d_logger->error("cannot build scheme {:#x}: {:s}", id, error.what());
            return d_schemes[id] = {};
        }
    }

    // New input cannot end the wait, so it is short.
    bool collect_job(bool wait)
    {
        const std::chrono::microseconds patience(wait ? 1000 : 0);
        if (d_jobs.empty() ||
            d_jobs.front().running.wait_for(patience) != std::future_status::ready) {
            return false;
        }
        job done = std::move(d_jobs.front());
        d_jobs.pop_front();
        done.running.get();
        {
            const std::lock_guard lock(d_monitor_mutex);
            d_monitor.note(done);
        }
        message_port_pub(d_status_port, message_of(d_monitor.status()));
        deliver(done);
        d_symbols.set(std::move(done.symbols), {});
        return true;
    }

    void deliver(job& done)
    {
        const frame_header& header = done.detected.header;
        if (!header.has_packets && !done.packets.empty()) {
            done.packets =
                pieces_of(done.packets.front(),
                          d_piece_bytes.value_or(default_piece_bytes(*done.coding, header)));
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
    resolver d_find_scheme;
    std::map<uint32_t, named_scheme> d_schemes;
    double d_sps;
    double d_shift;
    std::optional<size_t> d_piece_bytes;
    synchronizer d_synchronizer;
    bool d_flushed = false;
    std::optional<detection> d_waiting;
    std::deque<payload_decoder> d_decoders;
    std::deque<job> d_jobs;
    std::optional<worker_pool> d_pool; // after what its threads use, so that they end first
    pending_frame<uint8_t> d_output;
    pending_frame<sample> d_symbols;
    mutable std::mutex d_monitor_mutex;
    link_monitor d_monitor;
};

} // namespace
} // namespace gr::voronoi::modem

namespace gr::voronoi {

modem_receiver::sptr modem_receiver::make(resolver find_scheme,
                                          double sps,
                                          receiver_mode mode,
                                          int threads,
                                          double shift,
                                          std::optional<size_t> piece_bytes)
{
    return gnuradio::make_block_sptr<modem::receiver_block>(std::move(find_scheme), sps, mode,
                                                            threads, shift, piece_bytes);
}

} // namespace gr::voronoi
