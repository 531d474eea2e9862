// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/filters/filter_bank.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/filters/filter_bank.cc"
#include <hwy/foreach_target.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using voronoi::HWY_NAMESPACE::for_each_vector;

// Writes the sums of the even and of the odd products.
HWY_INLINE void filter_once(const float* parts, const float* taps, size_t size, float* out)
{
#if HWY_TARGET == HWY_SCALAR
    const hn::FixedTag<float, 1> d;
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    const hn::FixedTag<float, 8> d;
#else
    const hn::FixedTag<float, 4> d;
#endif
    const size_t lanes = hn::Lanes(d);
    auto first = hn::Zero(d);
    auto second = hn::Zero(d);
    for (size_t i = 0; i < size; i += 2 * lanes) {
        first = hn::MulAdd(hn::LoadU(d, parts + i), hn::Load(d, taps + i), first);
        second = hn::MulAdd(hn::LoadU(d, parts + i + lanes), hn::Load(d, taps + i + lanes), second);
    }
#if HWY_TARGET == HWY_SCALAR
    out[0] = hn::GetLane(first);
    out[1] = hn::GetLane(second);
#else
    const auto both = hn::Add(first, second);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    const hn::FixedTag<float, 4> four;
    const auto sum = hn::Add(hn::LowerHalf(four, both), hn::UpperHalf(four, both));
#else
    const auto sum = both;
#endif
    const hn::FixedTag<float, 2> two;
    hn::StoreU(hn::Add(hn::LowerHalf(two, sum), hn::UpperHalf(two, sum)), two, out);
#endif
}

// Neighbouring outputs of one phase, side by side in vectors. `size` counts parts.
void filter_in_step(const float* parts, const float* taps, size_t length, size_t size, float* out)
{
    for_each_vector(size, [=](auto d, size_t k) HWY_ATTR {
        auto sum = hn::Zero(d);
        for (size_t i = 0; i < 2 * length; i += 2) {
            sum = hn::MulAdd(hn::LoadU(d, parts + k + i), hn::Set(d, taps[i]), sum);
        }
        hn::StoreU(sum, d, out + k);
    });
}

void filter_run(const std::vector<sample>& samples,
                const float* taps,
                size_t phases,
                size_t length,
                double start,
                double step,
                size_t count,
                sample* out)
{
    const auto* parts = reinterpret_cast<const float*>(samples.data());
    const double limit = static_cast<double>(samples.size()) - static_cast<double>(length) + 1;
    const auto scale = static_cast<double>(phases);
    const auto size = static_cast<int64_t>(2 * length);
    if (step == 1 && start >= 0 && start + static_cast<double>(count) < limit) {
        const auto index = static_cast<int64_t>(start);
        const auto phase = static_cast<int64_t>((start - static_cast<double>(index)) * scale);
        filter_in_step(parts + 2 * index, taps + phase * size, length, 2 * count,
                       reinterpret_cast<float*>(out));
        return;
    }
    for (int64_t k = 0; k < static_cast<int64_t>(count); ++k) {
        const double place = start + static_cast<double>(k) * step;
        if (!(place >= 0 && place < limit)) {
            out[k] = 0;
            continue;
        }
        const auto index = static_cast<int64_t>(place);
        const auto phase = static_cast<int64_t>((place - static_cast<double>(index)) * scale);
        filter_once(parts + 2 * index, taps + phase * size, 2 * length,
                    reinterpret_cast<float*>(out + k));
    }
}

// The sums of the samples times the taps' real parts, and times their imaginary parts.
void sum_by_parts(
    const float* in, const sample* taps, size_t length, size_t size, float* by_real, float* by_imag)
{
    const hn::ScalableTag<float> d;
    const size_t lanes = hn::Lanes(d);
    size_t k = 0;
    for (; k + 4 * lanes <= size; k += 4 * lanes) {
        hn::Vec<decltype(d)> sums[8];
        std::fill_n(sums, 8, hn::Zero(d));
        for (size_t i = 0; i < length; ++i) {
#pragma GCC unroll 4
            for (size_t j = 0; j < 4; ++j) {
                const auto parts = hn::LoadU(d, in + k + 2 * i + j * lanes);
                sums[j] = hn::MulAdd(parts, hn::Set(d, taps[i].real()), sums[j]);
                sums[4 + j] = hn::MulAdd(parts, hn::Set(d, taps[i].imag()), sums[4 + j]);
            }
        }
        for (size_t j = 0; j < 4; ++j) {
            hn::StoreU(sums[j], d, by_real + k + j * lanes);
            hn::StoreU(sums[4 + j], d, by_imag + k + j * lanes);
        }
    }
    for (; k < size; ++k) {
        by_real[k] = by_imag[k] = 0;
        for (size_t i = 0; i < length; ++i) {
            by_real[k] += in[k + 2 * i] * taps[i].real();
            by_imag[k] += in[k + 2 * i] * taps[i].imag();
        }
    }
}

void correlate_run(const sample* in, const sample* taps, size_t length, size_t count, sample* out)
{
    constexpr size_t piece = 256;
    float by_real[2 * piece];
    float by_imag[2 * piece];
    for (size_t first = 0; first < count; first += piece) {
        const size_t size = 2 * std::min(piece, count - first);
        sum_by_parts(reinterpret_cast<const float*>(in + first), taps, length, size, by_real,
                     by_imag);
        auto* parts = reinterpret_cast<float*>(out + first);
        for (size_t k = 0; k < size; k += 2) {
            parts[k] = by_real[k] - by_imag[k + 1];
            parts[k + 1] = by_real[k + 1] + by_imag[k];
        }
    }
}

} // namespace gr::voronoi::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi::modem {

HWY_EXPORT(filter_run);
HWY_EXPORT(correlate_run);

void correlate(const sample* in, const sample* taps, size_t length, size_t count, sample* out)
{
    HWY_DYNAMIC_DISPATCH(correlate_run)(in, taps, length, count, out);
}

void filter_bank::run(
    const std::vector<sample>& samples, double start, double step, size_t count, sample* out) const
{
    HWY_DYNAMIC_DISPATCH(filter_run)
    (samples, d_taps.get(), d_phases, d_length, start, step, count, out);
}

} // namespace gr::voronoi::modem
#endif
