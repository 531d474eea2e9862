// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample.h"

namespace gr::voronoi::modem {

inline size_t power_of_two_from(size_t least)
{
    size_t size = 1;
    while (size < least) {
        size *= 2;
    }
    return size;
}

// The sum of conj(a[i]) * b[i].
std::complex<double> inner_product(const sample* a, const sample* b, size_t count);

inline double energy_of(const sample* values, size_t count)
{
    return inner_product(values, values, count).real();
}

inline double power_of(const sample* values, size_t count)
{
    return energy_of(values, count) / static_cast<double>(std::max<size_t>(count, 1));
}

// That of each whole piece of this size.
std::vector<float> energies_of(const std::vector<sample>& values, size_t piece);

} // namespace gr::voronoi::modem
