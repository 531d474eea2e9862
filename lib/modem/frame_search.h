// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/listening.h"

#include <deque>

namespace gr::voronoi::modem {

// Finds the frames of any of several signals in one stream, and reports long stretches with none.
//
// The detector that found the last frame leads, and searches everything. The others follow it, and
// search only where it found no frame and the level shows that there may be one. So they cost next
// to nothing once a signal has been heard.
class frame_search
{
public:
    explicit frame_search(const std::vector<listening>& signals);

    // It holds about one frame of samples, if `next` is called until it is empty between pushes.
    void push(const sample* samples, size_t count);

    // The input has ended: `next` now works through what is left.
    void finish() { d_input.finish(); }

    // Empty when more input is needed.
    std::optional<finding> next();

private:
    bool step(size_t signal);
    bool follow();
    bool watch_level();
    bool is_settled(const finding& found) const;

    sample_history d_input;
    std::vector<std::unique_ptr<frame_detector>> d_detectors;
    std::vector<int64_t> d_patience; // each one's samples before a report of nothing
    int64_t d_block = INT64_MAX;     // the samples whose level is taken at once
    size_t d_leader = 0;
    std::deque<finding> d_found;
    detection d_last_frame;

    int64_t d_watched = 0;     // the end of the last block
    int64_t d_awake_until = 0; // the end of the last that the others must search
    double d_floor = 0;        // the mean power between frames

    int64_t d_quiet_from = 0; // the end of what has been reported
    input_level d_loudest;    // since then
    bool d_owes_report = true;
};

} // namespace gr::voronoi::modem
