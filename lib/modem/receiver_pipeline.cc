// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver_pipeline.h"

#include "modem/payload/scheme_id.h"
#include "text.h"

#include <utility>

namespace gr::voronoi::modem {
namespace {

constexpr int max_threads = 64;
constexpr size_t max_remembered_ids = 256;
// A span takes long to decode, and a radio must be read meanwhile.
constexpr size_t jobs_behind_span = 12;
constexpr size_t samples_per_push = 16384;
// New input cannot end a wait, so it is short.
constexpr std::chrono::microseconds moment(1000);

size_t checked_threads(int threads)
{
    if (threads < 1 || threads > max_threads) {
        refuse("threads must be from 1 to ", max_threads, ", not ", threads);
    }
    return threads;
}

} // namespace

receiver_pipeline::receiver_pipeline(std::vector<listening> signals,
                                     scheme_table schemes,
                                     receiver_mode mode,
                                     int threads,
                                     std::optional<band_search> search)
    : d_signals(std::move(signals)), d_given(std::move(schemes)), d_band_search(search),
      d_search(std::make_unique<finder>(d_signals, search)), d_pool(checked_threads(threads)),
      d_monitor(d_signals[0].samples_in(d_signals[0].form->traits().least_air_symbols))
{
    for (int i = 0; i < threads; ++i) {
        d_decoders.emplace_back(mode);
    }
}

// Whatever is ready must show in `is_busy`, or it would wait for further input.
size_t receiver_pipeline::advance(const sample* samples, size_t count)
{
    const bool decodes_span = !d_jobs.empty() && d_jobs.front().is_span;
    if (d_waiting &&
        d_jobs.size() < 2 * d_decoders.size() + (decodes_span ? jobs_behind_span : 0)) {
        start_job(std::move(*d_waiting));
        fetch();
        return 0;
    }
    if (d_waiting || count == 0) {
        oldest_is_done(moment);
        return 0;
    }
    count = std::min(count, samples_per_push);
    d_search->push(samples, count);
    fetch();
    return count;
}

void receiver_pipeline::fetch()
{
    d_waiting = d_search->next();
    if (!d_waiting && d_has_finished && d_span) {
        close_span();
    }
}

void receiver_pipeline::finish()
{
    d_search->finish();
    d_has_finished = true;
    if (!d_waiting) {
        fetch();
    }
}

// Unless the input had ended, a restart is just a gap in the signal.
void receiver_pipeline::restart()
{
    if (std::exchange(d_has_finished, false)) {
        d_search = std::make_unique<finder>(d_signals, d_band_search);
    }
}

std::optional<frame_job> receiver_pipeline::take()
{
    if (!oldest_is_done({})) {
        return std::nullopt;
    }
    const std::shared_future<void> running = std::move(d_jobs.front().running);
    const listening heard = std::move(d_jobs.front().heard);
    frame_job done = std::move(static_cast<frame_job&>(d_jobs.front()));
    d_jobs.pop_front();
    running.get();
    heard.form->restate(done.detected, done.why);
    const std::lock_guard lock(d_monitor_mutex);
    d_monitor.note(done, heard);
    return done;
}

modem_status receiver_pipeline::status() const
{
    const std::lock_guard lock(d_monitor_mutex);
    return d_monitor.status();
}

void receiver_pipeline::start_job(finding found)
{
    if (d_span && d_span->has_ended_at(found)) {
        close_span();
    }
    const detection figures = static_cast<const detection&>(found);
    const frame_header& header = figures.header;
    job& next = d_jobs.emplace_back();
    next.heard = d_search->signal_of(found);
    next.detected = std::move(found);
    if (figures.what == detection::kind::frame) {
        d_heard = next.heard;
        std::tie(next.coding, next.scheme_name) = scheme_of(header.scheme_id);
    }
    const bool is_held = header.frames > 1 && next.coding && fits(*next.coding, header);
    if (is_held && !d_span) {
        d_span = std::make_shared<span>(figures, named_scheme(next.coding, next.scheme_name));
    }
    // The span holds the task's future, so the task must not own the span.
    next.running = d_pool.submit(worker_pool::task(
        [this, &next, keeps_symbols = d_keeps_symbols, holder = is_held ? d_span.get() : nullptr](
            size_t thread) { next.run(d_decoders[thread], keeps_symbols, holder); }));
    if (is_held) {
        d_span->expect(figures, next.running);
        if (header.place + 1 == header.frames) {
            close_span();
        }
    }
}

// The pool takes its tasks in order, so each finds those that it waits for under way.
void receiver_pipeline::close_span()
{
    const std::shared_ptr<span> whole = std::exchange(d_span, nullptr);
    std::vector<std::future<decoded_payload>> shares;
    for (size_t share = 0; share < d_decoders.size(); ++share) {
        std::packaged_task<decoded_payload(size_t)> work([this, whole, share](size_t thread) {
            return whole->decode(d_decoders[thread], share, d_decoders.size());
        });
        shares.push_back(work.get_future());
        d_pool.submit(worker_pool::task(std::move(work)));
    }
    job& next = d_jobs.emplace_back();
    next.is_span = true;
    next.heard = d_heard;
    std::tie(next.coding, next.scheme_name) = whole->coding();
    next.running = d_pool.submit(
        worker_pool::task([&next, whole, shares = std::move(shares)](size_t /*thread*/) mutable {
            next.conclude(*whole, std::move(shares));
        }));
}

bool receiver_pipeline::oldest_is_done(std::chrono::microseconds patience) const
{
    return !d_jobs.empty() &&
           d_jobs.front().running.wait_for(patience) == std::future_status::ready;
}

named_scheme receiver_pipeline::scheme_of(uint32_t id)
{
    if (const auto known = d_schemes.find(id); known != d_schemes.end()) {
        return known->second;
    }
    if (d_schemes.size() == max_remembered_ids) {
        d_schemes.clear();
    }
    return d_schemes[id] = scheme_of_id(id, d_given);
}

} // namespace gr::voronoi::modem
