// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "llr/demodulator.h"

#include <algorithm>

namespace gr::voronoi {

// The ends of the rows of points for a few symbols' coordinates, padded to whole vectors.
struct row_ends {
    explicit row_ends(const constellation& shape)
        : points(shape), dimension(shape.dimension()),
          symbols((24 + dimension - 1) / dimension * 16), size(symbols * dimension), low(size),
          high(size)
    {
        points.row_ends(std::vector<float>(size).data(), symbols, low.data(), high.data());
    }

    // Returns the number of symbols taken.
    size_t load(const observation& seen, size_t first)
    {
        const size_t count = std::min(symbols, seen.count - first);
        if (!points.has_fixed_row_ends()) {
            points.row_ends(seen.y + first * dimension, count, low.data(), high.data());
        }
        return count;
    }

    const constellation& points;
    size_t dimension;
    size_t symbols; // enough for about 400 coordinates, which stay in the first cache
    size_t size;
    std::vector<int32_t> low;
    std::vector<int32_t> high;
};

// The same, with copies of the coordinates.
struct coordinate_chunk : row_ends {
    explicit coordinate_chunk(const constellation& shape)
        : row_ends(shape), y(size), coset(size), noise(size, 1)
    {
    }

    size_t load(const observation& seen, size_t first)
    {
        const size_t count = row_ends::load(seen, first);
        std::copy_n(seen.y + first * dimension, count * dimension, y.begin());
        std::copy_n(seen.coset + first * dimension, count * dimension, coset.begin());
        if (seen.varying_noise != nullptr) {
            std::copy_n(seen.varying_noise + first * dimension, count * dimension, noise.begin());
        }
        return count;
    }

    std::vector<float> y;
    std::vector<int32_t> coset;
    std::vector<float> noise; // only where it varies
};

} // namespace gr::voronoi
