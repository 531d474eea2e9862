// SPDX-License-Identifier: GPL-3.0-or-later
// From a captured frame to its payload symbols.
#pragma once

#include "modem/receiver/detection.h"

namespace gr::voronoi::modem {

// Equalizes the frame, takes the carrier and the DC offset off it and measures the noise. A
// detection without a capture is left as it is.
void recover_payload(detection& detected);

} // namespace gr::voronoi::modem
