// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/cells.h"

namespace gr::voronoi::modem::ofdm {

// The gain and the noise of every cell of a section, from its pilots.
struct channel_estimate {
    // `noise_share` is a guess at the noise over the signal, for a section too short to show it.
    channel_estimate(const numerology& sizes,
                     const section& run,
                     const cells& received,
                     double noise_share);

    // Without what bursts and tones add.
    float usual_noise(float gain_power) const { return noise + distortion * gain_power; }

    cells gains;
    double power = 0; // their mean

    // A part of the noise is the same everywhere, and a part went through the channel with the
    // signal. Neither has the error of the gains, which is a further share of them.
    float noise = 0;
    float distortion = 0;
    float error_share = 0;

    // Each carrier has this multiple of those.
    std::vector<float> colours;

    // What a burst adds to the noise of each symbol, and a tone or a notch to that of each carrier.
    std::vector<float> bursts;
    std::vector<float> tones;
};

} // namespace gr::voronoi::modem::ofdm
