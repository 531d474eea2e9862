// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/alignment.h"
#include "modem/ofdm/channel_estimate.h"
#include "modem/ofdm/head.h"

#include <optional>

namespace gr::voronoi::modem::ofdm {

// How far a payload may lie from where its head puts it.
double payload_slack(const numerology& sizes, const layout& frame);

// A payload with the channel undone. The first look at it finds the carrier, the clock and the
// echoes' place, and the second is taken with those right.
struct recovery {
    // Time zero is the start of the head that was read.
    static recovery of(const receiver_setup& setup, const head& read, stretch input);

    // Over the signal, on a carrier and without bursts.
    double usual_noise = 0;

    // In the payload's order.
    std::vector<sample> symbols;
    std::vector<float> noises;

    course corrections;
    std::optional<channel_estimate> channel;
    cells pilots;

private:
    recovery(const receiver_setup& setup,
             const head& read,
             const baseband& signal,
             bool is_tracked);
};

} // namespace gr::voronoi::modem::ofdm
