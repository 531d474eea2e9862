// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/filters/filter_bank.h"
#include "modem/filters/passes.h"
#include "modem/filters/sweep.h"

#include <memory>

namespace gr::voronoi::modem {

// The matched filter's output at any instant of a stretch of samples. One bank of shifted pulses
// filters and interpolates at once, so no separate interpolator adds its error.
class matched_filter
{
public:
    // How far the filter looks to each side, in symbols, for an error 55 dB down.
    static constexpr size_t full_reach = 12;

    explicit matched_filter(double sps, size_t reach = full_reach);

    // A filter with no samples that lets 80 dB less through from 0.66 symbol rates on, where the
    // usual one lets 43 dB less. It takes nearly three times as long.
    matched_filter sharpened() const;

    double sps() const { return d_sps; }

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
    matched_filter(double sps, std::shared_ptr<const filter_bank> bank);

    double d_sps;
    std::shared_ptr<const filter_bank> d_bank;
    std::vector<sample> d_samples;
    double d_origin = 0;
};

} // namespace gr::voronoi::modem
