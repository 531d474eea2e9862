// SPDX-License-Identifier: GPL-3.0-or-later
// From a captured frame to its symbols.
#pragma once

#include "modem/estimators/distortion.h"
#include "modem/receiver/detection.h"

namespace gr::voronoi::modem {

struct recovered_frame {
    frame_layout layout;
    training known;
    std::vector<sample> symbols; // by position, with the pilots at unit power
    gain_track track;
    std::vector<sample> errors; // of the known symbols, each corrected without itself
    double noise = 0;           // where the frame is whole

    // For finding out why it failed.
    std::vector<sample> samples; // normalized
    double sps = 0;
    size_t mended_samples = 0;
    double echo_noise_gain = 1;

    void copy_payload(size_t first, size_t count, sample* out) const;
    // Only a failure needs it, so it is fitted when first asked for.
    const distortion& pilot_distortion() const;
    mutable std::optional<distortion> fitted_distortion;
};

// Undoes what the channel and the radios did, and refines the detection's figures. It uses the
// capture up.
recovered_frame recover_frame(detection& detected);

} // namespace gr::voronoi::modem
