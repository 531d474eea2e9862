// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/front_end.h"
#include "modem/waveform.h"

namespace gr::voronoi::modem::ofdm {

// It finds a frame by its closing head alone if that is within `look_back` of the frame's start.
std::unique_ptr<frame_detector> make_detector(const sample_history& input,
                                              std::shared_ptr<const receiver_setup> setup,
                                              double shift,
                                              size_t look_back);

} // namespace gr::voronoi::modem::ofdm
