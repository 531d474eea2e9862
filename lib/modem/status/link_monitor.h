// SPDX-License-Identifier: GPL-3.0-or-later
// Counts frames and says why there is no lock.
#pragma once

#include <gnuradio/voronoi/modem_status.h>

#include "modem/frame_job.h"
#include "modem/listening.h"
#include "modem/status/missed_frames.h"

#include <map>

namespace gr::voronoi::modem {

// Which cause most failures had.
class failure_tally
{
public:
    // `status` describes this failure.
    void add(const modem_status& status, bool is_frame);

    // The state and its latest text, from a frame if any had it.
    std::pair<std::string, std::string> main() const;

private:
    struct record {
        uint64_t count = 0;
        double weight = 0;
        bool has_frame = false;
        std::string text;
    };

    std::map<std::string, record> d_records; // by state
    uint64_t d_count = 0;
};

class link_monitor
{
public:
    explicit link_monitor(size_t least_frame_samples) : d_missed(least_frame_samples) {}

    void note(const frame_job& done, const listening& heard);

    const modem_status& status() const { return d_status; }

private:
    void describe(const frame_job& done, const listening& heard);
    void tally(const frame_job& done);

    modem_status d_status;
    missed_frames d_missed;
    failure_tally d_recent;
    failure_tally d_overall;
    int d_good_in_a_row = 0;
    double d_loudest_db = -INFINITY; // since the last preamble
};

} // namespace gr::voronoi::modem
