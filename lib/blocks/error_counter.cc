// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/error_counter.h>

#include "blocks/input_state.h"
#include "blocks/stream_search.h"
#include "text.h"

#include <deque>
#include <iostream>
#include <mutex>

namespace gr::voronoi {
namespace {

constexpr size_t max_lead = size_t{1} << 26;
constexpr size_t max_window = size_t{1} << 20;

// Sent bytes wait in a queue here. In the scheduler's buffer they would stall the source before the
// link had a whole frame.
class error_counter_impl : public error_counter
{
public:
    error_counter_impl(size_t frame_bytes, size_t window, bool quiet)
        : gr::block("error_counter",
                    io_signature::make(2, 2, 1),
                    io_signature::make(0, 1, sizeof(float))),
          d_frame_bytes(frame_bytes), d_window(window), d_is_quiet(quiet)
    {
        if (frame_bytes < 1 || frame_bytes > max_lead || window < 1 || window > max_window) {
            refuse("frame_bytes must be from 1 to ", max_lead, " and window from 1 to ",
                   max_window);
        }
        set_tag_propagation_policy(TPP_DONT);
    }

    totals counts() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_totals;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_totals = {};
        d_recent.clear();
        d_recent_errors = 0;
    }

    std::string status_text() const override
    {
        const totals now = counts();
        if (now.bits == 0) {
            return "No bits have been compared";
        }
        return fmt::format("BER {:.2e} in {} frames: {} of {} bits are wrong",
                           static_cast<double>(now.bit_errors) / static_cast<double>(now.bits),
                           now.frames, now.bit_errors, now.bits);
    }

    // unlock() loses bytes of both streams. Those that are sent from then on come out whole, but
    // behind any that the link still held.
    bool start() override
    {
        d_search.reset();
        if (!d_restarts.restarted(*this)) {
            d_search.emplace(queued() + 1);
        }
        d_sent.clear();
        d_compared = d_to_skip = d_frame_position = d_frame_errors = 0;
        return true;
    }

    bool stop() override
    {
        if (!d_is_quiet) {
            std::cout << status_text() + "\n" << std::flush;
        }
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        if (queued() < max_lead && peek_input(*this, 0).available > 1) {
            required = {1, 0};
        } else if (d_search && queued() < stream_search::probe_bytes) {
            required = {2, 0};
        } else {
            required = {queued() == 0 ? 1 : 0, 1};
        }
    }

    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        // The scheduler ends a sink as soon as one input is used up, so the last sent byte stays in
        // its buffer until it is needed.
        const bool needs_last = queued() == 0 && available[0] == 1 && available[1] > 0;
        const int spare = needs_last ? 1 : std::max(available[0] - 1, 0);
        enqueue(static_cast<const uint8_t*>(inputs[0]), queued() < max_lead ? spare : 0);

        const std::lock_guard lock(d_mutex);
        const auto* received = static_cast<const uint8_t*>(inputs[1]);
        size_t done = search(received, available[1]);
        const size_t most = d_search ? 0 : std::min<size_t>(done + queued(), available[1]);
        int frames = 0;
        while (done < most && frames < noutput_items) {
            done += compare(received + done, most - done);
            if (d_frame_position == d_frame_bytes) {
                const float recent_rate = finish_frame();
                if (!outputs.empty()) {
                    static_cast<float*>(outputs[0])[frames++] = recent_rate;
                }
            }
        }
        consume(1, static_cast<int>(done));
        return frames;
    }

private:
    size_t queued() const { return d_sent.size() - d_compared; }

    void enqueue(const uint8_t* bytes, int count)
    {
        if (d_compared > queued()) {
            d_sent.erase(d_sent.begin(),
                         d_sent.begin() + static_cast<ptrdiff_t>(std::exchange(d_compared, 0)));
        }
        d_sent.insert(d_sent.end(), bytes, bytes + count);
        consume(0, count);
        skip_sent(0);
    }

    // Also those that have yet to come.
    void skip_sent(size_t count)
    {
        const size_t now = std::min(d_to_skip += count, queued());
        d_compared += now;
        d_to_skip -= now;
    }

    // Returns the bytes used.
    size_t search(const uint8_t* received, size_t size)
    {
        size_t done = 0;
        while (d_search && done < size && queued() >= stream_search::probe_bytes) {
            if (const auto outcome = d_search->next(&d_sent[d_compared], received[done++])) {
                skip_sent(outcome->sent_bytes);
                const size_t further = std::min(2 * d_search->most_lag() + 1, max_lead);
                d_search = outcome->is_found ? std::nullopt : std::optional(stream_search(further));
            }
        }
        return done;
    }

    // Stops at the end of a frame, and returns the bytes used.
    size_t compare(const uint8_t* received, size_t size)
    {
        size = std::min(size, d_frame_bytes - d_frame_position);
        const uint64_t errors = count_differing_bits(&d_sent[d_compared], received, size);
        d_compared += size;
        d_frame_position += size;
        d_frame_errors += errors;
        d_totals.bits += 8 * size;
        d_totals.bit_errors += errors;
        return size;
    }

    float finish_frame()
    {
        ++d_totals.frames;
        d_totals.frame_errors += d_frame_errors > 0 ? 1 : 0;
        d_recent_errors += d_recent.emplace_back(d_frame_errors);
        if (d_recent.size() > d_window) {
            d_recent_errors -= d_recent.front();
            d_recent.pop_front();
        }
        d_frame_position = d_frame_errors = 0;
        return static_cast<float>(d_recent_errors) /
               static_cast<float>(8 * d_frame_bytes * d_recent.size());
    }

    size_t d_frame_bytes;
    size_t d_window;
    bool d_is_quiet;
    restart_detector d_restarts;
    std::vector<uint8_t> d_sent;
    size_t d_compared = 0;
    std::optional<stream_search> d_search;
    size_t d_to_skip = 0;
    size_t d_frame_position = 0;
    uint64_t d_frame_errors = 0;

    mutable std::mutex d_mutex; // for what follows
    totals d_totals;
    std::deque<uint64_t> d_recent;
    uint64_t d_recent_errors = 0;
};

} // namespace

error_counter::sptr error_counter::make(size_t frame_bytes, size_t window, bool quiet)
{
    return gnuradio::make_block_sptr<error_counter_impl>(frame_bytes, window, quiet);
}

} // namespace gr::voronoi
