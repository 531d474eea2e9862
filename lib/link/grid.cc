#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/grid.cc"
#include <hwy/foreach_target.h>

#include "lattice/rounding.h"
#include "link/grid.h"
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

// Multiplies each symbol by at_zero - slope * its energy, within [0, 1].
void scale_symbols(const float* y, size_t n, size_t count, float at_zero, float slope, float* out)
{
    const auto scale = [=](auto d) HWY_ATTR {
        for (size_t first = 0; first < count * n; first += n) {
            auto energy = hn::Zero(d);
            for (size_t i = first; i < first + n; i += hn::Lanes(d)) {
                energy = hn::MulAdd(hn::LoadU(d, y + i), hn::LoadU(d, y + i), energy);
            }
            const auto line =
                hn::NegMulAdd(hn::SumOfLanes(d, energy), hn::Set(d, slope), hn::Set(d, at_zero));
            const auto gain = hn::Clamp(line, hn::Zero(d), hn::Set(d, 1));
            for (size_t i = first; i < first + n; i += hn::Lanes(d)) {
                hn::StoreU(hn::LoadU(d, y + i) * gain, d, out + i);
            }
        }
    };
    // NOLINTNEXTLINE(bugprone-branch-clone): they are the same only on the plain path
    n % 4 == 0 ? scale(hn::CappedTag<float, 4>()) : scale(hn::CappedTag<float, 1>());
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(shift_to_grid);
HWY_EXPORT(scale_symbols);

namespace {

// At 27 dB, shrinking by energy is worth less than 0.01 dB.
constexpr double least_noise_for_shells = 2e-3;

// A lattice's points lie in a thinner shell than Gaussian ones, so a symbol with much energy should
// shrink more than one with little. Of the gains that are linear in p = |y|^2, this one has the
// least squared error; by Stein's lemma it needs only three moments of p.
void shrink_by_energy(
    const constellation& points, const float* y, size_t count, double noise, float* out)
{
    const size_t n = points.dimension();
    const double samples = static_cast<double>(n) / 2;
    const double unit = points.scale() * points.scale();
    const double own_variance = points.energy_spread()[0] * unit * unit;
    const double mean = samples * (1 + noise);
    const double variance = own_variance + samples * noise * (2 + noise);
    const double skew = points.energy_spread()[1] * unit * unit * unit + 6 * noise * own_variance +
                        samples * noise * noise * (6 + 2 * noise);
    const double slope =
        noise * (mean - samples * variance / mean) / (skew + variance * (mean - variance / mean));
    const auto at_zero = static_cast<float>(1 / (1 + noise) + slope * (mean + variance / mean));
    HWY_DYNAMIC_DISPATCH(scale_symbols)(y, n, count, at_zero, static_cast<float>(slope), out);
}

} // namespace

grid::grid(const labeling& labels) : d_points(*labels.points()), d_planes(labels.planes())
{
    for (int symbol = 0; symbol < 128; ++symbol) {
        d_offsets.insert(d_offsets.end(), d_points.offset().begin(), d_points.offset().end());
    }
}

void grid::modulate(int32_t* u, size_t count, sample* samples) const
{
    d_points.encode(u, count, d_planes, u);
    const size_t values = count * d_points.dimension();
    const auto scale = static_cast<float>(d_points.scale());
    auto* x = reinterpret_cast<float*>(samples);
    for (size_t first = 0; first < values; first += d_offsets.size()) {
        const size_t part = std::min(d_offsets.size(), values - first);
        for (size_t i = 0; i < part; ++i) {
            x[first + i] = (static_cast<float>(u[first + i]) - d_offsets[i]) * scale;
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

observation grid::observe(
    const sample* samples, size_t count, double snr_db, receiver_mode mode, float* y) const
{
    // Shrinking towards the origin gives the grid's points the Gaussian prior that shaping made.
    const double noise = std::pow(10, -snr_db / 10);
    const double gain = mode == receiver_mode::best && d_points.wraps() ? 1 / (1 + noise) : 1;
    if (gain < 1 && noise > least_noise_for_shells && !d_points.shapes_whole_frames()) {
        shrink_by_energy(d_points, reinterpret_cast<const float*>(samples), count, noise, y);
        receive(reinterpret_cast<const sample*>(y), count, 1, y);
    } else {
        receive(samples, count, static_cast<float>(gain), y);
    }
    const double on_grid = gain * noise / (d_points.scale() * d_points.scale());
    return {y, nullptr, count, static_cast<float>(std::max(on_grid, least_grid_noise))};
}

} // namespace gr::voronoi
#endif
