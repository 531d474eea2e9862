// SPDX-License-Identifier: GPL-3.0-or-later
// Counts frames and says why there is no lock.
#pragma once

#include <gnuradio/voronoi/modem_status.h>

#include "modem/receiver/detection.h"

namespace gr::voronoi::modem {

enum class outcome { not_tried, unknown_scheme, failed, succeeded };

class link_monitor
{
public:
    // `scheme` is the name of the frame's scheme, if it is known.
    void note(const detection& detected, outcome result, const std::string& scheme);

    const modem_status& status() const { return d_status; }

private:
    void count(uint32_t number, bool decoded);
    void diagnose(const detection& detected, outcome result);

    modem_status d_status;
    std::optional<uint32_t> d_last_number;
};

} // namespace gr::voronoi::modem
