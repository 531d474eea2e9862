#pragma once

#include "lattice/qam.h"
#include "lattice/rounding.h"
#include "llr/demodulator.h"

#include <algorithm>

namespace gr::voronoi {

// A few symbols' coordinates with the ends of their rows of points, padded to whole vectors.
struct coordinate_chunk {
    explicit coordinate_chunk(const constellation& points)
        : qam(dynamic_cast<const qam_constellation*>(&points)), dimension(points.dimension()),
          symbols((24 + dimension - 1) / dimension * 16), size(symbols * dimension), y(size),
          coset(size), low(size, -2 * static_cast<int32_t>(max_grid_coordinate)),
          high(size, 2 * static_cast<int32_t>(max_grid_coordinate))
    {
        if (qam != nullptr) {
            qam->limits(y.data(), symbols, low.data(), high.data());
        }
    }

    // Returns the number of symbols taken.
    size_t load(const observation& seen, size_t first)
    {
        const size_t n = dimension;
        const size_t count = std::min(symbols, seen.count - first);
        std::copy_n(seen.y + first * n, count * n, y.begin());
        std::copy_n(seen.coset + first * n, count * n, coset.begin());
        return load_limits(seen, first);
    }

    size_t load_limits(const observation& seen, size_t first)
    {
        const size_t count = std::min(symbols, seen.count - first);
        if (qam != nullptr && !qam->is_square()) {
            qam->limits(seen.y + first * dimension, count, low.data(), high.data());
        }
        return count;
    }

    const qam_constellation* qam;
    size_t dimension;
    size_t symbols; // enough for about 400 coordinates, which stay in the first cache
    size_t size;
    std::vector<float> y;
    std::vector<int32_t> coset;
    std::vector<int32_t> low;
    std::vector<int32_t> high;
};

} // namespace gr::voronoi
