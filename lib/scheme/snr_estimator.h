// SPDX-License-Identifier: GPL-3.0-or-later
// The SNR of a frame, from how closely its samples keep to the grid.
//
// Gaussian noise of power N in two dimensions has E cos(2 pi n / period) = exp(-N (pi / period)^2),
// whatever was sent. The period is 1, or 2^planes where that many low planes have been decoded.
// With 32400 samples the estimate reaches N = 0.42 period^2, where it is good to 0.2 dB.
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <algorithm>

namespace gr::voronoi {

// Near 130 dB the rounding of single-precision samples would count as noise.
constexpr double max_measured_snr_db = 100;

struct snr_estimate {
    // NaN if the noise hides the grid, and at most `max_measured_snr_db`.
    double measured_db;
    // Always a number that a decoder can work with. Where the grid is hidden it is the SNR that the
    // scheme needs, if that is known, or else an upper bound.
    double assumed_db;
};

// If a frame can decode at all, an estimate below what its scheme needs is too low.
inline double at_least_needed(const scheme& scheme, double snr_db)
{
    return std::max(snr_db, scheme.options().least_snr_db().value_or(snr_db));
}

} // namespace gr::voronoi
