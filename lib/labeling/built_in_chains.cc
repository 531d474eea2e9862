// SPDX-License-Identifier: GPL-3.0-or-later
// The chains of the paper's Table I, and the coset representatives of its Table II.
#include <gnuradio/voronoi/labeling.h>

#include "bits.h"
#include "labeling/partition.h"
#include "lattice/quantizer.h"
#include "text.h"

namespace gr::voronoi {
namespace {

matrix scaled(matrix rows, int doublings)
{
    for (auto& row : rows) {
        for (int64_t& entry : row) {
            entry <<= doublings;
        }
    }
    return rows;
}

// RM(order) + 2 `base`. The code's generators are products of up to `order` bits of a position.
matrix reed_muller_lattice(int order, const matrix& base)
{
    const size_t n = base[0].size();
    matrix rows = scaled(base, 1);
    for (size_t mask = 0; mask < n; ++mask) {
        if (count_ones(mask) <= order) {
            auto& row = rows.emplace_back(n);
            for (size_t position = 0; position < n; ++position) {
                row[position] = (position & mask) == mask ? 1 : 0;
            }
        }
    }
    return rows;
}

// The paper's representatives of D8 / E8 R8: sums modulo 2 of those of the labels 100, 010 and 001.
matrix d8_representatives()
{
    constexpr unsigned of_label_bit[] = {0b01010000, 0b00011000, 0b11000000};
    matrix points;
    for (unsigned label = 0; label < 8; ++label) {
        unsigned sum = 0;
        for (unsigned bit = 0; bit < 3; ++bit) {
            sum ^= (label >> bit & 1) * of_label_bit[bit];
        }
        auto& point = points.emplace_back();
        for (int i = 7; i >= 0; --i) {
            point.push_back(sum >> i & 1);
        }
    }
    return points;
}

} // namespace

std::vector<partition_step> built_in_chain(size_t n, int planes)
{
    if (n != 2 && n != 4 && n != 8 && n != 16) {
        refuse("built-in chains have 2, 4, 8 or 16 dimensions; give one for ", n);
    }
    if (planes < 1 || planes > max_partition_planes) {
        refuse("set partitioning takes 1 to ", max_partition_planes, " planes, not ", planes);
    }
    const matrix cubic = cubic_lattice(n, 0);
    const matrix checkerboard = reed_muller_lattice(floor_log2(n) - 1, cubic);
    std::vector<partition_step> chain;
    if (n <= 4) {
        for (int plane = 0; plane < planes; ++plane) {
            chain.push_back({scaled(checkerboard, plane), {}});
            chain.push_back({scaled(cubic, plane + 1), {}});
        }
        return chain;
    }

    const int order = static_cast<int>(n / 8);
    chain.push_back({checkerboard, {}});
    chain.push_back({reed_muller_lattice(order, cubic), n == 8 ? d8_representatives() : matrix()});
    // Both deeper lattices contain 4 Z^n.
    const matrix deep = reed_muller_lattice(order - 1, checkerboard);
    for (int plane = 0; plane + 1 < planes; ++plane) {
        chain.push_back({scaled(deep, plane), {}});
        chain.push_back({turned_generators(deep, 2 * plane + 1), {}});
    }
    chain.push_back({scaled(cubic, planes), {}});
    return chain;
}

} // namespace gr::voronoi
