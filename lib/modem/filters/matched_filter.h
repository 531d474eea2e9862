// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/filters/filter_bank.h"

#include <memory>

namespace gr::voronoi::modem {

// The matched filter's output at any instant of a stretch of samples. One bank of shifted pulses
// filters and interpolates at once, so no separate interpolator adds its error.
class matched_filter
{
public:
    // How far the filter looks to each side, in symbols.
    static constexpr size_t reach = 12;

    explicit matched_filter(double sps);

    // Takes a copy without its mean and at unit power, conjugated if `mirrored`, and then shifted
    // down by `frequency` radians a symbol. `origin` is the index, fractions included, of the
    // sample at time zero.
    void load(const sample* samples, size_t count, double origin, double frequency, bool mirrored);

    // Hands the samples over to a new filter, and keeps none.
    matched_filter release();

    // `time` is in symbols. Samples outside the stretch count as zero.
    sample at(double time) const;

    // The same at `count` times that are `step` apart.
    std::vector<sample> along(double first_time, double step, size_t count) const;

private:
    double d_sps;
    std::shared_ptr<const filter_bank> d_bank;
    std::vector<sample> d_samples;
    double d_origin = 0;
};

} // namespace gr::voronoi::modem
