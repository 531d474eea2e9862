// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::voronoi {

// Threads that take tasks in order. A task learns the index of its thread.
class worker_pool
{
public:
    using task = std::packaged_task<void(size_t)>;

    explicit worker_pool(size_t threads)
    {
        for (size_t index = 0; index < threads; ++index) {
            d_threads.emplace_back([this, index] { serve(index); });
        }
    }

    // Finishes the tasks that it has.
    ~worker_pool()
    {
        {
            const std::lock_guard lock(d_mutex);
            d_closing = true;
        }
        d_changed.notify_all();
        for (auto& thread : d_threads) {
            thread.join();
        }
    }

    std::future<void> submit(task work)
    {
        auto finished = work.get_future();
        {
            const std::lock_guard lock(d_mutex);
            d_tasks.push_back(std::move(work));
        }
        d_changed.notify_one();
        return finished;
    }

private:
    void serve(size_t index)
    {
        for (;;) {
            std::unique_lock lock(d_mutex);
            d_changed.wait(lock, [&] { return d_closing || !d_tasks.empty(); });
            if (d_tasks.empty()) {
                return;
            }
            task work = std::move(d_tasks.front());
            d_tasks.pop_front();
            lock.unlock();
            work(index);
        }
    }

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<task> d_tasks;
    bool d_closing = false;
    std::vector<std::thread> d_threads;
};

} // namespace gr::voronoi
