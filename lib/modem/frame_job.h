// SPDX-License-Identifier: GPL-3.0-or-later
// All that becomes of one finding. Any thread can do the work.
#pragma once

#include "modem/span.h"

#include <string>

namespace gr::voronoi::modem {

enum class outcome { not_tried, unknown_scheme, held, failed, succeeded };

struct frame_job {
    finding detected;
    scheme::sptr coding; // that the header names, if it is known
    std::string scheme_name;
    bool is_span = false;

    // With a span, the frame goes there.
    void run(payload_decoder& decoder, bool wants_symbols, span* holder);

    // Stands for a whole span instead, from the shares of its blocks.
    void conclude(span& whole, std::vector<std::future<decoded_payload>> shares);

    outcome result = outcome::not_tried;
    std::optional<measurements> why; // for a frame or a header that failed
    std::vector<packet> packets;
    std::vector<sample> symbols;
};

} // namespace gr::voronoi::modem
