// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/filters/filter_bank.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/filters/filter_bank.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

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

} // namespace gr::voronoi::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi::modem {

HWY_EXPORT(filter_run);

void filter_bank::run(
    const std::vector<sample>& samples, double start, double step, size_t count, sample* out) const
{
    HWY_DYNAMIC_DISPATCH(filter_run)
    (samples, d_taps.get(), d_phases, d_length, start, step, count, out);
}

} // namespace gr::voronoi::modem
#endif
