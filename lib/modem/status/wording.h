// SPDX-License-Identifier: GPL-3.0-or-later
// The status in words.
#pragma once

#include "modem/status/fault.h"

#include <string>

namespace gr::voronoi::modem {

std::string tenths(double value);
std::string snr_in_words(double snr_db);

// The state, and what follows it in the text: the size and the cure. `subject` is what failed.
std::pair<const char*, std::string> in_words(fault why, const std::string& subject);

} // namespace gr::voronoi::modem
