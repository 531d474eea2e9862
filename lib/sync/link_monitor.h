// Counts frames and says why there is no lock.
#pragma once

#include <gnuradio/voronoi/modem_status.h>

#include "sync/sighting.h"

namespace gr::voronoi::modem {

enum class outcome { not_tried, unknown_scheme, failed, succeeded };

class link_monitor
{
public:
    // `scheme` is the name of the frame's scheme, if it is known.
    void note(const sighting& seen, outcome result, const std::string& scheme);

    const modem_status& status() const { return d_status; }

private:
    void count(uint32_t number, bool decoded);
    void diagnose(const sighting& seen, outcome result);

    modem_status d_status;
    std::optional<uint32_t> d_last_number;
};

} // namespace gr::voronoi::modem
