// SPDX-License-Identifier: GPL-3.0-or-later
// The channel's complex gain along a frame, from the known symbols on both sides of each instant.
// It follows changes of phase and amplitude down to the pilots' spacing.
#pragma once

#include "modem/single_carrier/estimators/carrier_frequency.h"

namespace gr::voronoi::modem {

// The squared error of a pilot that comes out opposite. A click or a lost gain counts no more.
constexpr float worst_error = 4;

// What the estimators know of a frame before they look at it.
struct training {
    std::vector<known_symbol> known; // the whole head, then the pilots
    size_t pilot_period = header_pilot_period;
    double noise = 0; // in the head, over the signal
    // For each anchor: 1, or less where the frame is far noisier than its head or has broken off.
    std::vector<float> trust;
};

struct gain_track {
    // Multiplying by these values undoes the channel.
    anchors correction;
    // The same for each anchor, found without it.
    std::vector<sample> held_out;
    std::vector<double> breaks;

    sweep carrier;
    std::vector<float> phase; // what the carrier leaves, unwrapped
    double phase_agility = 0;
    double error = 0; // for comparing two tracks of one frame
};

// What each of the first known symbols says of the gain.
anchors observed_gains(const training& frame, const std::vector<sample>& received);

// Phase and amplitude each get the agility that predicts them best. The gain may jump at `breaks`.
gain_track track_gain(const training& frame,
                      const std::vector<sample>& received,
                      std::vector<double> breaks = {});

// Each known symbol as received and corrected without its own anchor, less its true value.
std::vector<sample> errors_of(const training& frame,
                              const std::vector<sample>& received,
                              const std::vector<sample>& held_out);

// Corrects all the symbols of a frame.
void undo_gain(const anchors& correction,
               const std::vector<double>& breaks,
               std::vector<sample>& symbols);

} // namespace gr::voronoi::modem
