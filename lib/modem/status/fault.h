// SPDX-License-Identifier: GPL-3.0-or-later
// Why a frame failed, on any waveform.
#pragma once

#include "modem/dsp/input_level.h"

#include <optional>

namespace gr::voronoi::modem {

enum class cause {
    unknown,
    noise,
    compression,
    clipping,
    phase_noise,
    fading,
    echoes,
    interferer,
    bursts,
    clicks,
    second_transmitter,
    notch,
    dropped_samples,
    clock,
    late_q,
    one_channel,
    // Of many carriers: paths or motion beyond the profile, and a fade that outlasts a frame.
    long_echoes,
    fast_fading,
    deep_fade
};

struct fault {
    cause what = cause::unknown;
    // For noise or no known cause the SNR, for fading its depth and for echoes their cost, in dB.
    // For compression, a late Q and other signals, dB below ours. For phase noise, radians rms. For
    // clipping a share of the input, and for dropped samples of the frame. For a notch its width in
    // symbol rates. For clicks, how many were seen in a million symbols. For the clock, ppm.
    // For long echoes seconds, for fast fading hertz, and for a deep fade its cost in dB.
    double size = 0;
    // With long echoes the profile's Doppler spread, and with fast fading its delay.
    double other_size = 0;
};

// What is plainly wrong with samples, whether or not they hold a frame.
std::optional<fault> diagnose_input(const input_level& level);

} // namespace gr::voronoi::modem
