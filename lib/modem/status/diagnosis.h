// SPDX-License-Identifier: GPL-3.0-or-later
// Why a frame failed.
#pragma once

#include "modem/receiver/payload_decoder.h"

namespace gr::voronoi::modem {

enum class cause {
    noise,
    compression,
    clipping,
    phase_noise,
    fading,
    echoes,
    interferer,
    clicks,
    notch,
    dropped_samples
};

struct fault {
    cause what = cause::noise;
    // For noise the SNR, for fading its depth and for echoes their cost, in dB. For compression and
    // an interferer, dB below the signal. For phase noise, radians rms. For clipping a share of the
    // input, and for dropped samples of the frame. For a notch its width in symbol rates. For
    // clicks, how many were seen in a million symbols.
    double size = 0;
};

// Shares the frame's error out among the causes, and names the greatest. Noise is named only if it
// would be about enough on its own. Compression that only the failed frame's pilots show lowers the
// detection's SNR.
fault diagnose(const recovered_frame& frame,
               const decoded_payload& payload,
               const scheme::sptr& scheme,
               detection& detected);

// The same where no header could be read.
fault diagnose_header(const detection& detected);

} // namespace gr::voronoi::modem
