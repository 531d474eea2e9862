// SPDX-License-Identifier: GPL-3.0-or-later
// From a captured frame to its symbols.
#pragma once

#include "modem/dsp/clicks.h"
#include "modem/single_carrier/acquisition.h"
#include "modem/single_carrier/estimators/distortion.h"
#include "modem/status/detection.h"

namespace gr::voronoi::modem {

struct frame_capture {
    matched_filter filter; // with no samples yet
    std::vector<sample> samples;
    double origin = 0; // the index of time zero
    acquisition start;
};

struct recovered_frame {
    explicit recovered_frame(frame_capture samples) : capture(std::move(samples)) {}

    frame_layout layout;
    training known;
    std::vector<sample> symbols; // by position, with the pilots at unit power
    gain_track track;
    std::vector<sample> errors; // of the known symbols, each corrected without itself
    double noise = 0;           // where the frame is whole

    // For another try, and for finding out why it failed.
    frame_capture capture; // unmirrored and scaled, and less its clicks
    std::vector<click> clicks;
    bool has_neighbour = false;
    sweep carrier;
    readings seen; // the known symbols, with the gain still on
    double echo_noise_gain = 1;

    void copy_payload(size_t first, size_t count, sample* out) const;
    // Only a failure needs it, so it is fitted when first asked for.
    const distortion& pilot_distortion() const;
    mutable std::optional<distortion> fitted_distortion;
};

// Undoes what the channel and the radios did, and refines the detection's figures.
recovered_frame recover_frame(frame_capture samples, detection& detected);

// A neighbour must be filtered out and a click must be mended first, and the two can look alike. So
// this takes what lay outside the band for the other kind. Empty if nothing did.
std::optional<recovered_frame> recover_otherwise(const recovered_frame& first, detection& detected);

} // namespace gr::voronoi::modem
