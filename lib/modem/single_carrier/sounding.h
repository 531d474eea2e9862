// SPDX-License-Identifier: GPL-3.0-or-later
// What the single carrier hands over for a diagnosis.
#pragma once

#include "modem/single_carrier/frame_recovery.h"
#include "modem/status/measurements.h"

namespace gr::voronoi::modem {

measurements measure_head(const frame_capture& capture);

// `distortion` is what decoding has shown of it, if anything.
measurements measure_frame(const recovered_frame& frame, double distortion);

} // namespace gr::voronoi::modem
