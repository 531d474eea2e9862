// SPDX-License-Identifier: GPL-3.0-or-later
// When a stream's bytes stop waiting for their frame to fill.
#pragma once

#include "blocks/modem/packet_queue.h"

#include <cmath>

namespace gr::voronoi::modem {

inline double seconds_since(wall_clock::time_point moment)
{
    return std::chrono::duration<double>(wall_clock::now() - moment).count();
}

// Without `flush_seconds` that is when the stream pauses, so a steady source fills its frames.
class flush_timer
{
public:
    explicit flush_timer(std::optional<double> flush_seconds) : d_flush_seconds(flush_seconds) {}

    bool has_deadline() const { return std::isfinite(d_flush_seconds.value_or(INFINITY)); }

    void note_input(bool is_first_of_frame)
    {
        d_last_at = wall_clock::now();
        d_first_at = is_first_of_frame ? d_last_at : d_first_at;
    }

    // The samples that wait in the output buffer.
    void note_unread(size_t unread)
    {
        if (unread != std::exchange(d_unread, unread)) {
            d_moved_at = wall_clock::now();
        }
    }

    bool is_due() const
    {
        if (d_flush_seconds) {
            return seconds_since(d_first_at) >= *d_flush_seconds;
        }
        // Short frames must not pile up before a slow radio, so they grow while it is busy.
        const bool is_busy = d_unread > busy_samples && seconds_since(d_moved_at) < stuck_seconds;
        return seconds_since(d_last_at) >= quiet_seconds && !is_busy;
    }

private:
    static constexpr double quiet_seconds = 0.75;
    static constexpr double stuck_seconds = 2;
    static constexpr size_t busy_samples = 16384; // more than the radio_flusher leaves

    std::optional<double> d_flush_seconds;
    wall_clock::time_point d_first_at;
    wall_clock::time_point d_last_at;
    size_t d_unread = 0;
    wall_clock::time_point d_moved_at;
};

} // namespace gr::voronoi::modem
