// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace gr::voronoi::modem {

// Of a list that is not empty.
inline double quantile_of(std::vector<double> values, double share)
{
    const auto place =
        values.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(values.size()));
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

// Of those from `first` to before `end` that are there, or 0.
template <class Value>
double mean_of(const std::vector<Value>& values, size_t first = 0, size_t end = SIZE_MAX)
{
    end = std::min(end, values.size());
    return first < end ? std::accumulate(values.data() + first, values.data() + end, 0.0) /
                             static_cast<double>(end - first)
                       : 0;
}

} // namespace gr::voronoi::modem
