// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/long_filter.h"
#include "modem/dsp/passes.h"
#include "modem/dsp/pulse.h"

#include <memory>

namespace gr::voronoi::modem {

// The matched filter's output at any instant of a stretch of samples.
class matched_filter
{
public:
    explicit matched_filter(double sps, pulse_shape pulse = {}, bool is_sharp = false);

    // A filter with no samples that lets 80 dB less through from just past the band's edge, where
    // this one lets 43 dB less.
    matched_filter sharpened() const;

    double sps() const { return d_sps; }
    pulse_shape pulse() const { return d_pulse; }

    // Filters them without the carrier. `origin` is the index, fractions included, of the sample at
    // time zero.
    void load(const std::vector<sample>& samples, double origin, sweep carrier);

    // Adds a multiple of a stretch that was loaded with the same origin.
    void add(const matched_filter& other, sample factor);

    // At `count` times that are `step` symbols apart. Samples outside the stretch count as zero.
    std::vector<sample> along(double first_time, double step, size_t count) const;
    void along(double first_time, double step, size_t count, sample* values) const;

private:
    double d_sps;
    pulse_shape d_pulse;
    std::shared_ptr<const long_filter> d_filter;
    std::vector<sample> d_filtered;
    double d_origin = 0;
};

} // namespace gr::voronoi::modem
