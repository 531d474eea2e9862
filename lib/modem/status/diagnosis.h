// SPDX-License-Identifier: GPL-3.0-or-later
// A failure's measurements in words.
#pragma once

#include "modem/dsp/input_level.h"
#include "modem/status/measurements.h"
#include <gnuradio/voronoi/scheme.h>

#include <optional>
#include <string>

namespace gr::voronoi::modem {

struct diagnosis {
    const char* state;
    std::string text; // what was measured, and then what to do
};

// What is plainly wrong with samples, whether or not they hold a frame.
std::optional<diagnosis> diagnose_input(const input_level& level);

// Names the measured fault that does the most harm, if it can have done this much. `coding` is
// null for a header.
diagnosis
diagnose(const measurements& seen, const input_level& level, const scheme* coding, bool is_audio);

std::string tenths(double value);
std::string snr_in_words(double snr_db);

} // namespace gr::voronoi::modem
