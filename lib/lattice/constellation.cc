// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/constellation.h>

#include "bits.h"
#include "lattice/rounding.h"
#include "split_mix.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi {

constellation::constellation(std::string name, std::vector<int32_t> box, std::vector<double> offset)
    : d_name(std::move(name)), d_box(std::move(box)), d_offset(std::move(offset))
{
}

int constellation::bits() const
{
    int total = 0;
    for (const int32_t side : d_box) {
        total += floor_log2(side);
    }
    return total;
}

double constellation::scale() const
{
    return std::sqrt(static_cast<double>(dimension()) / 2 / d_energy);
}

// The paper's (37).
void constellation::decide(
    const float* y, const int32_t* coset, size_t count, int planes, int32_t* z) const
{
    round_to_cosets(y, coset, count * dimension(), planes, nullptr, nullptr, z);
}

void constellation::row_ends(const float* /*y*/, size_t count, int32_t* low, int32_t* high) const
{
    constexpr auto beyond_reach = 2 * static_cast<int32_t>(max_grid_coordinate);
    std::fill_n(low, count * dimension(), -beyond_reach);
    std::fill_n(high, count * dimension(), beyond_reach);
}

std::vector<int32_t> constellation::sample_labels(int exact_bits) const
{
    std::vector<int32_t> labels;
    if (bits() <= exact_bits) {
        for (int32_t index = 0; index < 1 << bits(); ++index) {
            int32_t rest = index;
            for (const int32_t side : d_box) {
                labels.push_back(rest % side);
                rest /= side;
            }
        }
        return labels;
    }
    // Enough coordinates for the energy to have a standard error near 0.004 dB.
    constexpr size_t coordinates = size_t{1} << 19;
    labels.reserve(coordinates + dimension());
    split_mix random(0);
    while (labels.size() < coordinates) {
        for (const int32_t side : d_box) {
            labels.push_back(static_cast<int32_t>(random.below(side)));
        }
    }
    return labels;
}

// The paper's Es, (10).
void constellation::measure_energy()
{
    auto z = sample_labels(shapes_whole_frames() ? 0 : 16);
    const size_t count = z.size() / dimension();
    encode(z.data(), count, 0, z.data());
    std::vector<double> energies(count);
    double sum = 0;
    for (size_t point = 0; point < count; ++point) {
        for (size_t axis = 0; axis < dimension(); ++axis) {
            const double x = z[point * dimension() + axis] - d_offset[axis];
            energies[point] += x * x;
            sum += x * x;
        }
    }
    d_energy = sum / static_cast<double>(count);
    for (const double energy : energies) {
        const double excess = energy - d_energy;
        d_energy_spread[0] += excess * excess / static_cast<double>(count);
        d_energy_spread[1] += excess * excess * excess / static_cast<double>(count);
    }
}

} // namespace gr::voronoi
