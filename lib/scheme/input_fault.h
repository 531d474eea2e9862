// SPDX-License-Identifier: GPL-3.0-or-later
// Whether a frame's samples are plainly not aligned or scaled as a receiver needs them.
//
// Noise can hide the grid, but it cannot move it. So only what noise cannot cause counts: a grid at
// another gain, phase or offset, a frame that decodes once it is moved, or one that fails although
// every sample is clean. A frequency offset or an echo hides the grid too, and goes unnamed.
#pragma once

#include "scheme/grid.h"
#include <gnuradio/voronoi/frame_decoder.h>

namespace gr::voronoi {

// The fault in words, as they follow "the input". `report` is from decoding these samples.
VORONOI_API std::optional<std::string>
input_fault(const scheme::sptr& scheme, const sample* samples, const frame_report& report);

} // namespace gr::voronoi
