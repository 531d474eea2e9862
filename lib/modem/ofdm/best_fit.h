// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample.h"

namespace gr::voronoi::modem::ofdm {

using wide = std::complex<double>;

// The place from -reach to reach with the greatest score, by ever finer grids.
template <class Score>
double best_within(double reach, int steps, Score score)
{
    double best = 0;
    double most = score(best);
    for (int pass = 0; pass < 3; ++pass, reach /= steps, steps = 8) {
        const double centre = best;
        for (int i = -steps; i <= steps; ++i) {
            const double place = centre + reach * i / steps;
            if (const double own = score(place); own > most) {
                most = own;
                best = place;
            }
        }
    }
    return best;
}

// The sum of values[i] * e^(-j 2 pi i cycles).
inline wide sum_along(const std::vector<wide>& values, double cycles)
{
    const wide turn = std::polar(1.0, -2 * pi * cycles);
    // The even and the odd terms are two chains, which run side by side.
    const wide twice = turn * turn;
    wide even = values.size() % 2 != 0 ? values.back() : 0;
    wide odd;
    for (size_t i = values.size() / 2; i-- > 0;) {
        even = even * twice + values[2 * i];
        odd = odd * twice + values[2 * i + 1];
    }
    return even + odd * turn;
}

} // namespace gr::voronoi::modem::ofdm
