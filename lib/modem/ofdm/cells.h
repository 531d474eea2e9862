// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/layout.h"

namespace gr::voronoi::modem::ofdm {

// A matrix, column by column.
struct cells {
    cells() = default;
    cells(size_t row_count, size_t column_count)
        : rows(row_count), columns(column_count), values(rows * columns)
    {
    }

    sample& operator()(size_t row, size_t column) { return values[column * rows + row]; }
    const sample& operator()(size_t row, size_t column) const
    {
        return values[column * rows + row];
    }

    size_t rows = 0;
    size_t columns = 0;
    std::vector<sample> values;
};

// The carriers of each of a section's symbols, as a column. White noise keeps its power. A path
// whose symbols begin at `start` has no delay, and lies in the middle of what the prefix allows.
cells demodulate(const numerology& sizes,
                 const section& run,
                 const std::vector<sample>& samples,
                 ptrdiff_t start);

// The channel's gain at each pilot, with a row for each round and a column for each tooth.
cells gains_at_pilots(const section& run, const cells& received);

// The carrier's offset in cycles a sample, within half a spacing, from the prefixes of `count`
// symbols that begin at `start`.
double frequency_from_prefixes(const numerology& sizes,
                               const std::vector<sample>& samples,
                               ptrdiff_t start,
                               size_t count);

} // namespace gr::voronoi::modem::ofdm
