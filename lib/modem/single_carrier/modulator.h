// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/filter_bank.h"
#include "modem/single_carrier/frame_format.h"

namespace gr::voronoi::modem {

// Turns a header and its payload symbols into samples. A frame starts and ends in silence, so
// frames can follow each other directly or go out as separate bursts.
class modulator
{
public:
    explicit modulator(double sps, carrier_format format = {});

    // Of a frame, with its guards.
    size_t air_symbols(const frame_header& header) const;

    // Rounded up, since each frame begins on a sample.
    size_t samples_in(size_t symbols) const;

    // `amplitude` is the root mean square. Each part of a sample is limited to [-1, 1].
    std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float amplitude) const;

private:
    double d_sps;
    size_t d_guard;
    head_layout d_head;
    size_t d_half_span;
    double d_phases;
    filter_bank d_pulses;
};

} // namespace gr::voronoi::modem
