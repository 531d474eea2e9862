// SPDX-License-Identifier: GPL-3.0-or-later
// Counts frames and says why there is no lock.
#pragma once

#include <gnuradio/voronoi/modem_status.h>

#include "modem/receiver/frame_job.h"

#include <map>

namespace gr::voronoi::modem {

class link_monitor
{
public:
    void note(const frame_job& done);

    const modem_status& status() const { return d_status; }

private:
    void count(uint32_t number, bool decoded);
    void describe(const detection& detected, outcome result, std::optional<fault> why);
    void tally(std::optional<fault> why, const std::string& subject);

    // The failures of one cause.
    struct record {
        uint64_t count = 0;
        double size_sum = 0;
        std::string state;
        std::string text; // with the mean size
    };

    modem_status d_status;
    std::optional<uint32_t> d_last_number;
    std::map<std::string, record> d_failures;
    uint64_t d_failure_count = 0;
};

} // namespace gr::voronoi::modem
