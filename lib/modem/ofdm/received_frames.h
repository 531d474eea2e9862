// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/recovery.h"
#include "modem/waveform.h"

namespace gr::voronoi::modem::ofdm {

// `payload` starts with the guard before the frame.
std::unique_ptr<captured_frame>
captured(std::shared_ptr<const receiver_setup> setup, const head& read, stretch payload);

} // namespace gr::voronoi::modem::ofdm
