// SPDX-License-Identifier: GPL-3.0-or-later
// What SNR a scheme needs, also where that has not been measured.
#pragma once

#include "modem/wire/frame_format.h"
#include <gnuradio/voronoi/scheme.h>

#include <cmath>

namespace gr::voronoi::modem {

inline double shannon_snr_db(double rate) { return 10 * std::log10(std::exp2(rate) - 1); }

struct snr_range {
    double least_db;
    double most_db;
};

// Shannon's limit, plus what the constellation's shape loses, plus what codes like ours lose.
inline snr_range needed_snr(const scheme& scheme)
{
    if (const auto measured = scheme.options().needed_snr_db) {
        return {*measured, *measured};
    }
    const constellation& points = *scheme.points();
    const auto dimension = static_cast<double>(points.dimension());
    const double gaussian_energy =
        dimension * std::exp2(2 * points.bits() / dimension) / (2 * pi * std::exp(1));
    const double limit_db =
        shannon_snr_db(scheme.rate()) + 10 * std::log10(points.energy() / gaussian_energy);
    return scheme.has_check() ? snr_range{limit_db + 0.2, limit_db + 1}
                              : snr_range{limit_db, limit_db + 3};
}

} // namespace gr::voronoi::modem
