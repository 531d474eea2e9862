// SPDX-License-Identifier: GPL-3.0-or-later
// The whole receiver outside any flowgraph: the caller's thread searches, and others decode.
#pragma once

#include "modem/finder/finder.h"
#include "modem/status/link_monitor.h"
#include "worker_pool.h"
#include <gnuradio/voronoi/modem_scheme_id.h>

namespace gr::voronoi::modem {

class receiver_pipeline
{
public:
    receiver_pipeline(std::vector<listening> signals,
                      scheme_table schemes,
                      receiver_mode mode,
                      int threads,
                      std::optional<band_search> search = {});

    // For the frames found from now on.
    void keep_symbols(bool keeps) { d_keeps_symbols = keeps; }

    // Does the next piece of work, and returns how many of the samples it took. With nothing else
    // to do, it waits a moment for a decoder.
    size_t advance(const sample* samples, size_t count);

    // No more samples will come, until `restart`.
    void finish();
    bool has_finished() const { return d_has_finished; }
    void restart();

    // The oldest job, if it is done. The status includes it.
    std::optional<frame_job> take();

    // Whether it has work that needs no more samples.
    bool is_busy() const { return !d_jobs.empty() || d_waiting; }

    // Any thread may call it.
    modem_status status() const;

private:
    struct job : frame_job {
        listening heard;
        std::shared_future<void> running;
    };

    void fetch();
    void start_job(finding found);
    void close_span();
    bool oldest_is_done(std::chrono::microseconds patience) const;
    named_scheme scheme_of(uint32_t id);

    std::vector<listening> d_signals;
    scheme_table d_given;
    scheme_table d_schemes;
    std::optional<band_search> d_band_search;
    std::unique_ptr<finder> d_search;
    bool d_has_finished = false;
    bool d_keeps_symbols = false;
    std::optional<finding> d_waiting;
    listening d_heard;            // the signal of the last frame that was started
    std::shared_ptr<span> d_span; // whose frames are coming
    std::deque<payload_decoder> d_decoders;
    std::deque<job> d_jobs;
    worker_pool d_pool; // after what its threads use, so that they end first
    mutable std::mutex d_monitor_mutex;
    link_monitor d_monitor;
};

} // namespace gr::voronoi::modem
