// SPDX-License-Identifier: GPL-3.0-or-later
// Highway may offer an instruction set on which the kernels have never run. So each must give known
// answers before its first use, or the next slower one serves.
#pragma once

#include "split_mix.h"
#include <gnuradio/voronoi/api.h>

#include <cstddef>
#include <vector>

namespace gr::voronoi {

struct known_answer {
    const char* kernels; // that it runs, for the warning
    double (*compute)();
    double expected;
    double tolerance = 1e-3;
};

// The set in use is checked at once. Each part of the library calls this as it is loaded, so what
// `compute` runs must not need a variable that is initialized then.
VORONOI_API bool require_answers(const std::vector<known_answer>& answers) noexcept;

// A sum in which any wrong or misplaced value shows.
template <class T>
double digest(const T* values, size_t count)
{
    split_mix random(count);
    double sum = 0;
    for (size_t i = 0; i < count; ++i) {
        const double weight = random.fraction();
        sum += static_cast<double>(values[i]) * (weight < 0.5 ? weight - 1 : weight);
    }
    return sum;
}

template <class T>
double digest(const std::vector<T>& values)
{
    return digest(values.data(), values.size());
}

// From -size to size.
template <class T>
std::vector<T> probe_values(size_t count, double size)
{
    split_mix random(1);
    std::vector<T> values(count);
    for (T& value : values) {
        value = static_cast<T>((2 * random.fraction() - 1) * size);
    }
    return values;
}

} // namespace gr::voronoi
