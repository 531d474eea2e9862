// SPDX-License-Identifier: GPL-3.0-or-later
// Silence that pushes the last packet through a radio that sends only whole blocks of samples.
#pragma once

#include "blocks/modem/packet_queue.h"

namespace gr::voronoi::modem {

// A packet that comes meanwhile must not queue behind the silence. So it begins only after a pause,
// goes out in pieces as the radio takes them, and gives way to any frame.
class radio_flusher
{
public:
    explicit radio_flusher(size_t radio_block) : d_block(radio_block) {}

    bool is_waiting() const { return d_owed > 0; }

    // `is_urgent` for a frame that no stream is known to follow.
    void note_frame(size_t samples, bool is_urgent)
    {
        d_behind_first += samples;
        if (d_owed == 0 || d_behind_first >= d_block) {
            d_behind_first = 0;
            d_first_at = wall_clock::now();
        }
        d_owed = is_urgent ? d_block : d_owed - std::min(d_owed, samples);
    }

    void note_silence(size_t samples)
    {
        d_owed -= samples;
        d_behind_first += samples;
    }

    // How much silence is due, when `unread` samples wait in the output buffer.
    size_t due(size_t unread)
    {
        const auto now = wall_clock::now();
        if (unread != std::exchange(d_unread, unread)) {
            d_moved_at = now;
        }
        if (now - d_first_at < pause) {
            return 0;
        }
        // A block downstream that takes nothing is waiting for a whole block itself.
        return unread < piece ? std::min(d_owed, piece) : now - d_moved_at > pause ? d_owed : 0;
    }

private:
    static constexpr std::chrono::milliseconds pause{100};
    static constexpr size_t piece = 8192;

    size_t d_block;
    size_t d_owed = 0;
    size_t d_behind_first = 0;         // samples since the oldest frame that may still be held back
    wall_clock::time_point d_first_at; // of that frame
    size_t d_unread = 0;
    wall_clock::time_point d_moved_at;
};

} // namespace gr::voronoi::modem
