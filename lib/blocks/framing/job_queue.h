// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/framing/frame_layout.h"
#include "worker_pool.h"

#include <algorithm>
#include <functional>

namespace gr::voronoi {

// Processes batches, side by side if it has several threads, and gives their results out in order.
class job_queue
{
public:
    using processor = std::function<void(batch& work, size_t thread)>;

    struct job {
        port_memory in; // unused by a job that reads its input where it lies
        port_memory out;
        batch work;
        std::future<void> running;
        std::vector<size_t> sent;  // items of each output
        size_t items_in_place = 0; // of such an input
    };

    job_queue(const frame_layout& layout, processor process)
        : d_outputs(layout.outputs), d_batch_units(layout.batch_units), d_threads(layout.threads),
          d_process(std::move(process))
    {
    }

    // Forgets what it held.
    void start()
    {
        d_jobs.clear();
        d_spares.clear();
        d_pool = d_threads > 1 ? std::make_unique<worker_pool>(d_threads) : nullptr;
    }

    void stop() { d_pool.reset(); }

    bool empty() const { return d_jobs.empty(); }
    bool is_full() const { return d_jobs.size() >= (d_threads > 1 ? 3 * d_threads : 1); }

    // `prepare` gives the new job its input.
    template <class Prepare>
    void add(Prepare prepare)
    {
        if (d_spares.empty()) {
            d_spares.push_back(std::make_unique<job>());
            d_spares.back()->out = allocate(d_outputs, d_batch_units);
        }
        job& added = *d_jobs.emplace_back(std::move(d_spares.back()));
        d_spares.pop_back();
        added.work = {};
        for (auto& memory : added.out) {
            added.work.out.push_back(memory.data());
        }
        added.sent.assign(added.out.size(), 0);
        added.items_in_place = 0;
        prepare(added);
        if (d_pool) {
            added.running = d_pool->submit(worker_pool::task(
                [this, &added](size_t thread) { d_process(added.work, thread); }));
        } else {
            d_process(added.work, 0);
        }
    }

    // The oldest job if it finishes in time, and otherwise null. It throws what that job threw.
    job* finished(std::chrono::microseconds patience)
    {
        job& oldest = *d_jobs.front();
        if (oldest.running.valid()) {
            if (oldest.running.wait_for(patience) != std::future_status::ready) {
                return nullptr;
            }
            oldest.running.get();
        }
        return &oldest;
    }

    // Copies up to `space` further items of each output of that job, and calls wrote(output,
    // count).
    template <class Wrote>
    void emit(size_t space, const std::vector<void*>& items, Wrote wrote)
    {
        job& oldest = *d_jobs.front();
        bool is_all_sent = true;
        for (size_t output = 0; output < items.size(); ++output) {
            const port& shape = d_outputs[output];
            const size_t left =
                oldest.work.units * shape.unit_items - oldest.work.unwritten - oldest.sent[output];
            const size_t count = std::min(left, space);
            std::copy_n(oldest.work.out[output] + oldest.sent[output] * shape.item_size,
                        count * shape.item_size, static_cast<uint8_t*>(items[output]));
            oldest.sent[output] += count;
            wrote(output, count);
            is_all_sent = is_all_sent && count == left;
        }
        if (is_all_sent) {
            d_spares.push_back(std::move(d_jobs.front()));
            d_jobs.pop_front();
        }
    }

private:
    std::vector<port> d_outputs;
    size_t d_batch_units;
    size_t d_threads;
    processor d_process;
    std::deque<std::unique_ptr<job>> d_jobs;
    std::vector<std::unique_ptr<job>> d_spares;
    std::unique_ptr<worker_pool> d_pool; // last, so that its threads end first
};

} // namespace gr::voronoi
