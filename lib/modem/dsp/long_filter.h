// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/filter_bank.h"
#include "modem/dsp/sweep.h"

#include <functional>

namespace gr::voronoi::modem {

// The output of a long, even low-pass filter at any instants. Immutable.
//
// The samples are filtered once, by FFT, at the lowest rate that holds the band. Each output then
// takes eight taps. That interpolator droops, and the FFT makes up for it beforehand, as in
// Barnett, Magland and af Klinteberg's nonuniform FFT (2019).
class long_filter
{
public:
    // Rounding an instant to so many leaves an error at least 60 dB below the signal.
    static constexpr size_t usual_phases = 512;

    // `pulse` is cut off `reach` samples from its centre, and its spectrum ends at `edge` cycles a
    // sample. Instants are rounded to `phases` between two filtered samples.
    long_filter(const std::function<double(double)>& pulse,
                double reach,
                double edge,
                size_t phases = usual_phases);

    // Filters the samples times a carrier, for which sample i has the time `first + i * step`.
    void filter(const std::vector<sample>& samples,
                std::vector<sample>& filtered,
                sweep carrier = {},
                double first = 0,
                double step = 1) const;

    // Output k is taken at the input's index `start + k * step`. Samples outside count as zero.
    void read(const std::vector<sample>& filtered,
              double start,
              double step,
              size_t count,
              sample* out) const
    {
        d_interpolator.run(filtered, d_origin + start * d_rate, step * d_rate, count, out);
    }

private:
    size_t filtered_in(size_t count) const
    {
        return static_cast<size_t>(static_cast<double>(count) * d_rate);
    }

    double d_rate;   // filtered samples for each of the input: a power of two, and at most 2
    size_t d_margin; // the samples at each end of a transform that wrap around
    size_t d_size;
    double d_origin;
    std::vector<float> d_gains; // of the filtered samples' bins
    filter_bank d_interpolator;
};

} // namespace gr::voronoi::modem
