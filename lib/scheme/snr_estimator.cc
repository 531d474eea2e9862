// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scheme/snr_estimator.cc"
#include <hwy/foreach_target.h>

#include "scheme/symbol_buffer.h"
#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

// The sum of sin^2(pi (y - coset) / period), with no coset meaning zero.
double sum_of_sines(const float* y, const int32_t* coset, size_t count, float period)
{
    const hn::ScalableTag<float> d;
    auto sum = hn::Zero(d);
    for (size_t i = 0; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        auto turns = hn::LoadU(d, y + i);
        if (coset != nullptr) {
            turns -= hn::ConvertTo(d, hn::LoadU(hn::RebindToSigned<decltype(d)>(), coset + i));
        }
        turns *= hn::Set(d, 1 / period);
        const auto angle = (turns - round_to_integer(d, turns)) * hn::Set(d, M_PI);
        // Taylor's series, good to 4e-6 up to a right angle.
        const auto square = angle * angle;
        auto series = hn::Set(d, 1.0 / 362880);
        for (const double term : {-1.0 / 5040, 1.0 / 120, -1.0 / 6, 1.0}) {
            series = hn::MulAdd(series, square, hn::Set(d, term));
        }
        sum = hn::MulAdd(series * series, square, sum);
    }
    return hn::GetLane(hn::SumOfLanes(d, sum));
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(sum_of_sines);

namespace {

// Both are in units of 1 / sqrt(values). With no grid to see, the mean cosine has the standard
// deviation 0.71. It passes the first in one frame of 400, and the second in one of 10^8.
constexpr double usable_cosine = 2;
constexpr double significant_cosine = 4;

// One wild sample must not outweigh the frame.
constexpr float max_sample_power = 1e5F;

double mean_power(const sample* samples, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; ++i) {
        energy += std::min(max_sample_power, std::norm(samples[i]));
    }
    return energy / static_cast<double>(count);
}

} // namespace

snr_estimate symbol_buffer::measure_snr(const sample* samples, int known_planes)
{
    receive(samples);
    const size_t values = d_y.size() / 16 * 16; // whole vectors on any machine
    const double period = 1 << known_planes;
    const double sines = HWY_DYNAMIC_DISPATCH(sum_of_sines)(
        d_y.data(), known_planes > 0 ? d_u.data() : nullptr, values, static_cast<float>(period));
    const double mean_cosine = 1 - 2 * sines / static_cast<double>(values);
    const double chance = 1 / std::sqrt(static_cast<double>(values));
    const double usable = usable_cosine * chance;
    const double unit = std::pow(d_scheme.points()->scale(), 2);
    const auto on_grid = [&](double cosine) {
        return std::abs(std::log(std::max(cosine, usable))) * std::pow(period / M_PI, 2);
    };

    double assumed = std::max(on_grid(mean_cosine), least_grid_noise) * unit;
    if (d_scheme.options().needed_snr_db) {
        // To assume too little noise costs frames, and at_least_needed() bounds too much.
        const double cautious = mean_cosine - usable;
        assumed = cautious > usable ? on_grid(cautious) * unit : INFINITY;
    } else if (mean_cosine < usable) {
        // Only the power that exceeds the signal's tells more.
        assumed = std::max(assumed, mean_power(samples, values / 2) - 1 - 2 * usable);
    }
    const double measured_db =
        std::min(-10 * std::log10(on_grid(mean_cosine) * unit), max_measured_snr_db);
    return {mean_cosine > significant_cosine * chance ? measured_db : NAN,
            at_least_needed(d_scheme, -10 * std::log10(assumed))};
}

} // namespace gr::voronoi
#endif
