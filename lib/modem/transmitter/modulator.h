// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/filters/filter_bank.h"
#include "modem/wire/frame_header.h"

namespace gr::voronoi::modem {

// Turns a header and its payload symbols into samples. A frame starts and ends in silence, so
// frames can follow each other directly or go out as separate bursts.
class modulator
{
public:
    explicit modulator(double sps);

    // Rounded up, since each frame begins on a sample.
    size_t samples_in(size_t symbols) const;

    // `amplitude` is the root mean square. Each part of a sample is limited to [-1, 1].
    std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float amplitude) const;

private:
    double d_sps;
    double d_phases;
    filter_bank d_pulses;
};

} // namespace gr::voronoi::modem
