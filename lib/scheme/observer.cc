// SPDX-License-Identifier: GPL-3.0-or-later
// From received samples to what the demodulators observe.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scheme/observer.cc"
#include <hwy/foreach_target.h>

#include "scheme/symbol_buffer.h"
#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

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

// A stream's SNRs cannot be refused: one that is out of range counts as the nearest limit, and NaN
// as the lowest.
void noises_of(const float* snr_db, size_t count, float* noise)
{
    for_each_vector(count, [=](auto d, size_t i) HWY_ATTR {
        const auto given = hn::LoadU(d, snr_db + i);
        const auto least = hn::Set(d, -50);
        const auto known = hn::IfThenElse(given > least, hn::Min(given, hn::Set(d, 200)), least);
        hn::StoreU(quick_exp(d, known * hn::Set(d, -0.23025851F)), d, noise + i);
    });
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(scale_symbols);
HWY_EXPORT(noises_of);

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

struct front_end {
    front_end(const constellation& points, receiver_mode mode)
        : shrinks(mode == receiver_mode::best && points.wraps()),
          step_power(points.scale() * points.scale())
    {
    }

    // The Gaussian prior would favour some bits of an erased sample.
    double gain(double noise) const { return shrinks && !erases(noise) ? 1 / (1 + noise) : 1; }
    float grid_noise(double noise) const
    {
        return static_cast<float>(std::max(gain(noise) * noise / step_power, least_grid_noise));
    }

    bool shrinks;
    double step_power;
};

} // namespace

observation symbol_buffer::observe(const sample* samples, double snr_db, receiver_mode mode)
{
    const constellation& points = d_grid.points();
    const front_end front(points, mode);
    const double noise = std::pow(10, -snr_db / 10);
    const auto* changed = reinterpret_cast<const sample*>(d_y.data());
    if (erases(noise)) {
        std::fill(d_y.begin(), d_y.end(), 0.0F);
        receive(changed);
    } else if (front.shrinks && noise > least_noise_for_shells && !points.shapes_whole_frames()) {
        shrink_by_energy(points, reinterpret_cast<const float*>(samples), d_count, noise,
                         d_y.data());
        receive(changed);
    } else {
        d_grid.receive(samples, d_count, static_cast<float>(front.gain(noise)), d_y.data());
    }
    return {d_y.data(), d_u.data(), d_count, front.grid_noise(noise)};
}

observation symbol_buffer::observe(const sample* samples, const float* snr_db, receiver_mode mode)
{
    d_noise.resize(d_y.size());
    float* noise = d_noise.data();
    auto* shrunk = reinterpret_cast<sample*>(d_y.data());
    float greatest = least_grid_noise;
    const front_end front(d_grid.points(), mode);
    const size_t size = d_y.size() / 2;
    const auto on_grid = static_cast<float>(1 / front.step_power);

    constexpr size_t piece = 256;
    float own[piece];
    for (size_t first = 0; first < size; first += piece) {
        const size_t end = std::min(first + piece, size);
        HWY_DYNAMIC_DISPATCH(noises_of)(snr_db + first, end - first, own);
        for (size_t i = first; i < end; ++i) {
            const bool is_erased = erases(own[i - first]);
            const float gain = !front.shrinks || is_erased ? 1 : 1 / (1 + own[i - first]);
            const float power = std::max(gain * own[i - first] * on_grid, float{least_grid_noise});
            shrunk[i] = is_erased ? sample() : samples[i] * gain;
            noise[2 * i] = noise[2 * i + 1] = power;
            greatest = std::max(greatest, power);
        }
    }
    receive(shrunk);
    return {d_y.data(), d_u.data(), d_count, greatest, noise};
}

} // namespace gr::voronoi
#endif
