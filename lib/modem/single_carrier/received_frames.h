// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/single_carrier/frame_recovery.h"
#include "modem/waveform.h"

namespace gr::voronoi::modem {

// The single carrier's recovery, refinement and diagnosis, as the rest of the modem sees them.
std::unique_ptr<captured_frame> captured(frame_capture capture);

} // namespace gr::voronoi::modem
