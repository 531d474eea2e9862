// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/filter_bank.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/dsp/filter_bank.cc"
#include <hwy/foreach_target.h>

#include "simd/ops-inl.h"

#include <cmath>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using voronoi::HWY_NAMESPACE::for_each_vector;

#if HWY_TARGET == HWY_SCALAR
using tap_tag = hn::FixedTag<float, 1>;
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
using tap_tag = hn::FixedTag<float, 8>;
#else
using tap_tag = hn::FixedTag<float, 4>;
#endif

// Writes the sums of the even and of the odd lanes of two neighbouring vectors.
HWY_INLINE void store_sums(hn::Vec<tap_tag> first, hn::Vec<tap_tag> second, float* out)
{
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

// `Count` outputs of one phase, `stride` parts apart. They share the loads of the taps.
template <size_t Count>
HWY_INLINE void
filter_some(const float* parts, size_t stride, const float* taps, size_t size, float* out)
{
    const tap_tag d;
    const size_t lanes = hn::Lanes(d);
    hn::Vec<tap_tag> sums[2 * Count];
    std::fill_n(sums, 2 * Count, hn::Zero(d));
    for (size_t i = 0; i < size; i += 2 * lanes) {
        const auto first = hn::Load(d, taps + i);
        const auto second = hn::Load(d, taps + i + lanes);
#pragma GCC unroll 4
        for (size_t k = 0; k < Count; ++k) {
            const float* own = parts + k * stride + i;
            sums[2 * k] = hn::MulAdd(hn::LoadU(d, own), first, sums[2 * k]);
            sums[2 * k + 1] = hn::MulAdd(hn::LoadU(d, own + lanes), second, sums[2 * k + 1]);
        }
    }
#pragma GCC unroll 4
    for (size_t k = 0; k < Count; ++k) {
        store_sums(sums[2 * k], sums[2 * k + 1], out + 2 * k);
    }
}

// Neighbouring outputs of one phase, side by side in vectors. `size` counts parts.
void filter_in_step(const float* parts, const float* taps, size_t length, size_t size, float* out)
{
    constexpr size_t chains = 8;
    const hn::ScalableTag<float> d;
    const size_t lanes = hn::Lanes(d);
    size_t done = 0;
    for (; done + chains * lanes <= size; done += chains * lanes) {
        hn::Vec<decltype(d)> sums[chains];
        std::fill_n(sums, chains, hn::Zero(d));
        for (size_t i = 0; i < 2 * length; i += 2) {
            const auto tap = hn::Set(d, taps[i]);
#pragma GCC unroll 8
            for (size_t j = 0; j < chains; ++j) {
                sums[j] = hn::MulAdd(hn::LoadU(d, parts + done + i + j * lanes), tap, sums[j]);
            }
        }
#pragma GCC unroll 8
        for (size_t j = 0; j < chains; ++j) {
            hn::StoreU(sums[j], d, out + done + j * lanes);
        }
    }
    for_each_vector(size - done, [=](auto rest, size_t k) HWY_ATTR {
        auto sum = hn::Zero(rest);
        for (size_t i = 0; i < 2 * length; i += 2) {
            sum = hn::MulAdd(hn::LoadU(rest, parts + done + k + i), hn::Set(rest, taps[i]), sum);
        }
        hn::StoreU(sum, rest, out + done + k);
    });
}

// One call of filter_bank::run().
struct filter_job {
    struct instant {
        int64_t index;
        int64_t phase;
    };

    double place_of(size_t k) const
    {
        return start + static_cast<double>(static_cast<int64_t>(k)) * step;
    }
    bool is_inside(size_t k) const { return place_of(k) >= 0 && place_of(k) < limit; }
    instant instant_of(size_t k) const
    {
        const auto index = static_cast<int64_t>(place_of(k));
        return {index, static_cast<int64_t>((place_of(k) - static_cast<double>(index)) * phases)};
    }
    const float* taps_of(instant at) const { return taps + at.phase * 2 * length; }

    const float* parts;
    const float* taps;
    double phases;
    size_t length;
    double start;
    double step;
    double limit;
};

// For a whole number of outputs to each input. Each of those keeps its phase.
void interpolate_run(const filter_job& job, size_t factor, size_t count, sample* out)
{
    constexpr size_t piece = 256;
    float own[2 * piece];
    for (size_t first = 0; first < count; first += piece * factor) {
        for (size_t k = first; k < std::min(first + factor, count); ++k) {
            const size_t size = std::min(piece, (count - k + factor - 1) / factor);
            auto at = job.instant_of(k - first);
            at.index += static_cast<int64_t>(first / factor);
            filter_in_step(job.parts + 2 * at.index, job.taps_of(at), job.length, 2 * size, own);
            for (size_t i = 0; i < size; ++i) {
                std::memcpy(parts_of(out + k + i * factor), own + 2 * i, sizeof(sample));
            }
        }
    }
}

// With a step close to a whole number, several outputs in a row have one phase.
void resample_run(const filter_job job, size_t count, sample* out)
{
    constexpr size_t group = 4;
    const auto whole = static_cast<int64_t>(std::llround(std::abs(job.step)));
    for (size_t k = 0; k < count;) {
        if (!job.is_inside(k)) {
            out[k++] = 0;
            continue;
        }
        const auto at = job.instant_of(k);
        const float* parts = job.parts + 2 * at.index;
        if (k + group <= count && job.is_inside(k + group - 1)) {
            const auto last = job.instant_of(k + group - 1);
            if (last.phase == at.phase && last.index == at.index + int64_t{group - 1} * whole) {
                filter_some<group>(parts, 2 * whole, job.taps_of(at), 2 * job.length,
                                   parts_of(out + k));
                k += group;
                continue;
            }
        }
        filter_some<1>(parts, 0, job.taps_of(at), 2 * job.length, parts_of(out + k++));
    }
}

// For outputs that are all inside, and seldom share a phase.
void resample_each(const filter_job job, size_t count, sample* out)
{
    for (size_t k = 0; k < count; ++k) {
        const auto at = job.instant_of(k);
        filter_some<1>(job.parts + 2 * at.index, 0, job.taps_of(at), 2 * job.length,
                       parts_of(out + k));
    }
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
    constexpr size_t least_for_each_phase = 16;
    const double limit = static_cast<double>(samples.size()) - static_cast<double>(length) + 1;
    const filter_job job{
        parts_of(samples.data()), taps, static_cast<double>(phases), length, start, step, limit};
    const double factor = step > 0 ? std::round(1 / step) : 0;
    if (factor * step == 1 && factor * least_for_each_phase <= static_cast<double>(count) &&
        job.is_inside(0) && job.is_inside(count)) {
        interpolate_run(job, static_cast<size_t>(factor), count, out);
    } else if (std::abs(step - std::round(step)) * job.phases > 1 && job.is_inside(0) &&
               job.is_inside(count)) {
        resample_each(job, count, out);
    } else {
        resample_run(job, count, out);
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
