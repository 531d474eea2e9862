// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/filter_bank.h"
#include "modem/dsp/passes.h"
#include "modem/dsp/pulse.h"
#include "modem/dsp/sweep.h"

#include <memory>

namespace gr::voronoi::modem {

// The matched filter's output at any instant of a stretch of samples. One bank of shifted pulses
// filters and interpolates at once, so no separate interpolator adds its error.
class matched_filter
{
public:
    explicit matched_filter(double sps, pulse_shape pulse = {});

    // A filter with no samples that lets 80 dB less through from just past the band's edge, where
    // this one lets 43 dB less. It takes nearly three times as long.
    matched_filter sharpened() const;

    double sps() const { return d_sps; }
    pulse_shape pulse() const { return d_pulse; }

    // Takes a copy without the carrier. `origin` is the index, fractions included, of the sample at
    // time zero.
    void load(const std::vector<sample>& samples, double origin, sweep carrier);

    // Adds a multiple of a stretch that was loaded with the same origin.
    void add(const matched_filter& other, sample factor);

    // `time` is in symbols. Samples outside the stretch count as zero.
    sample at(double time) const;

    // The same at `count` times that are `step` apart.
    std::vector<sample> along(double first_time, double step, size_t count) const;
    void along(double first_time, double step, size_t count, sample* values) const;

private:
    matched_filter(double sps, pulse_shape pulse, std::shared_ptr<const filter_bank> bank);

    double d_sps;
    pulse_shape d_pulse;
    std::shared_ptr<const filter_bank> d_bank;
    std::vector<sample> d_samples;
    double d_origin = 0;
};

} // namespace gr::voronoi::modem
