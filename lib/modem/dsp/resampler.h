// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/filter_bank.h"

namespace gr::voronoi::modem {

// A low-pass filter's output at any instants. Its errors are 65 dB down, and what lies past the
// stop edge is `stop_db` down. Immutable.
class resampler
{
public:
    // The edges are in cycles for each sample of the input.
    resampler(double pass_edge, double stop_edge, double stop_db = 65);

    // The samples that it reads on each side of an instant.
    size_t reach() const { return d_bank.length() / 2; }

    // Output k is taken at `start + k * step`, after `frequency` has been taken off. That is in
    // cycles a sample. Samples outside the input count as zero.
    std::vector<sample> run(const std::vector<sample>& samples,
                            double start,
                            double step,
                            size_t count,
                            double frequency = 0) const;

private:
    filter_bank d_bank;
};

} // namespace gr::voronoi::modem
