// SPDX-License-Identifier: GPL-3.0-or-later
// Why a frame of the single carrier failed.
#pragma once

#include "modem/single_carrier/frame_recovery.h"
#include "modem/waveform.h"

namespace gr::voronoi::modem {

// Shares the frame's error out among the causes, and names the greatest. Noise is named only if it
// would be about enough on its own, and nothing is named that is too small to have done the harm.
// Compression that only the failed frame's pilots show lowers the detection's SNR.
fault diagnose(const recovered_frame& frame,
               const decoding_signs& signs,
               const scheme::sptr& scheme,
               detection& detected);

// The same where no header could be read.
fault diagnose_header(frame_capture capture, const detection& detected);

} // namespace gr::voronoi::modem
