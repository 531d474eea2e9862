// SPDX-License-Identifier: GPL-3.0-or-later
// Frames that were never found, going by the gaps in each sender's numbers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::voronoi::modem {

// A header names no sender, so each frame is taken for the next of the run that it fits best.
class missed_frames
{
public:
    explicit missed_frames(size_t least_frame_samples)
        : d_least_frame_samples(static_cast<double>(least_frame_samples))
    {
    }

    // `position` is in samples.
    void note(uint32_t number, double position);

    // It falls again when a gap turns out to have been a change of sender.
    uint64_t count() const { return d_count; }

private:
    struct sender {
        uint32_t number;
        double position;
        uint32_t gap_start = 0; // the first number of its latest gap
        uint32_t gap = 0;
    };

    double d_least_frame_samples;
    std::vector<sender> d_senders; // the one heard last comes first
    uint64_t d_count = 0;
};

} // namespace gr::voronoi::modem
