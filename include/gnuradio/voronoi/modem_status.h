// SPDX-License-Identifier: GPL-3.0-or-later
// What the modem's receiver last saw.
#pragma once

#include <gnuradio/voronoi/modem_profile.h>

#include <cstdint>
#include <limits>
#include <string>

namespace gr::voronoi {

struct modem_status {
    // Whether the last frame decoded or is held, and no long silence has followed it.
    bool locked = false;
    // "searching", "locked", "no signal", "unknown scheme", "unknown version", or why the frame
    // failed: "low SNR", "clipping", "compression", "interferer", "hum", "filter", "echoes",
    // "fading", "phase noise", "interrupted", "I/Q fault", or "unknown" if no measurement shows
    // why.
    std::string state = "searching";
    // The state and its cause, for people.
    std::string text = "searching";
    // The state that most failures had, and its latest text. Ten good frames in a row empty both.
    std::string main_cause;
    std::string main_failure;
    // The same text for all failures since the start, which is never forgotten.
    std::string overall_failure;
    std::string scheme;
    // Of the last header that was read, with that signal's samples for each hertz.
    std::string profile;
    double sps = 0;
    // That signal in full, and whether a search of the band found it.
    std::optional<tuning> tuned;
    bool was_found = false;

    // After the equalizer, with any compression counted as noise. 45 stands for 45 dB or more. NaN
    // with no signal, or too low to tell.
    double snr_db = std::numeric_limits<double>::quiet_NaN();
    // Whether the last frame came with I and Q swapped, which the receiver undoes.
    bool iq_swapped = false;
    // From where the signal should be, in bandwidths.
    double frequency_offset = 0;
    // Positive if the receiver's clock is the faster.
    double clock_offset_ppm = 0;
    // The input's power, with 0 dB at magnitude 1. With no signal, that of its loudest part since
    // the last report.
    double level_db = std::numeric_limits<double>::quiet_NaN();
    // The share of real and imaginary parts that sit on a rail.
    double clipped = 0;

    uint64_t frames_received = 0;
    // Found but not decoded.
    uint64_t frames_failed = 0;
    // Found, and waiting for the rest of their span.
    uint64_t frames_held = 0;
    // Never found, going by the gaps in each sender's frame numbers.
    uint64_t frames_missed = 0;
};

} // namespace gr::voronoi
