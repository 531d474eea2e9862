// SPDX-License-Identifier: GPL-3.0-or-later
// What happened to a frame after its head, by its pilots and by the power of all its symbols.
//
// Those two tell three faults apart. An interferer spoils the pilots by as much power as it adds.
// Dropped samples spoil them and add none. A fade changes the power and leaves them in step.
#pragma once

#include "modem/single_carrier/diagnosis/head_symptoms.h"

namespace gr::voronoi::modem {

// Errors are relative to the signal's mean power.
struct course {
    double error = 0;       // of the pilots as the receiver corrected them
    double quiet_noise = 0; // where the frame is at its best
    double head_level = 1;  // the signal's power in the head

    // The share of the frame after which the signal stops, or is no longer in step.
    std::optional<double> breaks_off;

    double fade_db = 0;    // 0 unless the level moves beyond doubt
    double best_level = 1; // the signal's power in that fade's best tenth

    double phase_noise = 0; // the part of `error` that leaves the pilots' magnitudes alone

    double burst_error = 0;           // what bursts add while they last
    double burst_share = 0;           // of the pilots
    std::vector<size_t> burst_starts; // positions
    size_t spikes = 0;                // symbols far outside any constellation
};

course follow_course(const recovered_frame& frame, const head_symptoms& head);

} // namespace gr::voronoi::modem
