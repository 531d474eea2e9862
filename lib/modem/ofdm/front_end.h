// SPDX-License-Identifier: GPL-3.0-or-later
// From a radio's samples to the signal's own rate, with what does not belong taken off.
#pragma once

#include "modem/dsp/resampler.h"
#include "modem/ofdm/layout.h"

namespace gr::voronoi::modem::ofdm {

// What a receiver's threads share. Immutable.
struct receiver_setup {
    receiver_setup(const numerology& given, double sps);

    numerology sizes;
    double step; // the radio's samples for each of ours
    resampler from_radio;
    resampler retimer;
};

// A place in a copy of the radio's samples.
struct stretch {
    std::vector<sample> samples;
    double origin;    // the index of time zero, with its fraction
    double frequency; // of the carrier, in cycles for each of these samples
};

struct baseband {
    // `count` samples from the time `first`, with the whole input at unit power. It takes off
    // clicks, DC, the receiver's mirror image, tones and neighbours.
    baseband(const receiver_setup& setup, stretch input, double first, size_t count);

    std::vector<sample> samples;
    std::vector<float> cut; // the share of each carrier's own signal that went with a tone
    double outer_noise = 0; // just outside the band, as if it were white
};

} // namespace gr::voronoi::modem::ofdm
