// SPDX-License-Identifier: GPL-3.0-or-later
// What a waveform reports about a stretch of its input.
#pragma once

#include "modem/dsp/input_level.h"
#include "modem/payload/frame_header.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi::modem {

struct detection {
    enum class kind { nothing, unreadable_header, other_version, frame };

    kind what = kind::nothing;
    input_level level; // for nothing, that of the loudest stretch
    // The samples that it takes, counted from the start of the stream.
    int64_t first = 0;
    int64_t end = 0;
    size_t signal = 0; // which of those that the receiver listens for
    // From the head at first. A frame's recovery and decoding refine them.
    double snr_db = 0;
    double frequency = 0; // cycles a symbol
    double drift = 0;
    bool mirrored = false; // I and Q were swapped
    frame_header header;
};

// The filters' own error is 52 to 55 dB down, so a better SNR than this cannot be told from it.
constexpr double max_snr_db = 45;
// The channel's gain is fitted to the same symbols, and in more noise than this it fits the noise.
constexpr double min_snr_db = -6;

// `noise` is relative to the signal. This is what receivers are told, and not what is reported.
inline double snr_db_of(double noise)
{
    return std::isnan(noise) ? -30 : -10 * std::log10(std::clamp(noise, 1e-6, 1e3));
}

inline double reported_snr_db(const detection& detected)
{
    // A whole frame has far more pilots than a head.
    const double least_db = min_snr_db - (detected.what == detection::kind::frame ? 6 : 0);
    const bool measured = detected.what != detection::kind::nothing && detected.snr_db >= least_db;
    return measured ? std::min(detected.snr_db, max_snr_db) : NAN;
}

} // namespace gr::voronoi::modem
