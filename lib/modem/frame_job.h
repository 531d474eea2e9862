// SPDX-License-Identifier: GPL-3.0-or-later
// All that becomes of one finding. Any thread can do the work.
#pragma once

#include "modem/payload/payload_decoder.h"

#include <string>

namespace gr::voronoi::modem {

enum class outcome { not_tried, unknown_scheme, failed, succeeded };

struct frame_job {
    finding detected;
    scheme::sptr coding; // that the header names, if it is known
    std::string scheme_name;

    void run(payload_decoder& decoder, bool wants_symbols);

    outcome result = outcome::not_tried;
    std::optional<fault> why; // for a frame or a header that failed
    std::vector<packet> packets;
    std::vector<sample> symbols;
};

} // namespace gr::voronoi::modem
