// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scheme/grid.cc"
#include <hwy/foreach_target.h>

#include "lattice/rounding.h"
#include "scheme/grid.h"
#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

void shift_to_grid(const float* x, const float* offsets, size_t count, float gain, float* y)
{
    for_each_vector(count, [=](auto d, size_t i) HWY_ATTR {
        const auto value = hn::LoadU(d, x + i) * hn::Set(d, gain) + hn::LoadU(d, offsets + i);
        hn::StoreU(finite_within(d, value, max_grid_coordinate), d, y + i);
    });
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(shift_to_grid);

grid::grid(const labeling& labels) : d_points(*labels.points()), d_planes(labels.planes())
{
    for (int symbol = 0; symbol < 128; ++symbol) {
        d_offsets.insert(d_offsets.end(), d_points.offset().begin(), d_points.offset().end());
    }
}

void grid::modulate(int32_t* u, size_t count, sample* samples) const
{
    d_points.encode(u, count, d_planes, u);
    to_samples(u, count, samples);
}

void grid::to_samples(const int32_t* z, size_t count, sample* samples) const
{
    const size_t values = count * d_points.dimension();
    const auto scale = static_cast<float>(d_points.scale());
    auto* x = reinterpret_cast<float*>(samples);
    for (size_t first = 0; first < values; first += d_offsets.size()) {
        const size_t part = std::min(d_offsets.size(), values - first);
        for (size_t i = 0; i < part; ++i) {
            x[first + i] = (static_cast<float>(z[first + i]) - d_offsets[i]) * scale;
        }
    }
}

void grid::receive(const sample* samples, size_t count, float gain, float* y) const
{
    const size_t values = count * d_points.dimension();
    for (size_t first = 0; first < values; first += d_offsets.size()) {
        HWY_DYNAMIC_DISPATCH(shift_to_grid)
        (reinterpret_cast<const float*>(samples) + first, d_offsets.data(),
         std::min(d_offsets.size(), values - first), static_cast<float>(gain / d_points.scale()),
         y + first);
    }
}

} // namespace gr::voronoi
#endif
