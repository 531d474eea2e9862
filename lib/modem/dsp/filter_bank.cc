// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/filter_bank.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/dsp/filter_bank.cc"
#include <hwy/foreach_target.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR
using tap_tag = hn::FixedTag<float, 1>;
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
using tap_tag = hn::FixedTag<float, 8>;
#else
using tap_tag = hn::FixedTag<float, 4>;
#endif

// The outputs that are worked out together.
constexpr size_t group = 4;

// Each output has two neighbouring vectors. This writes the sums of their even and odd lanes.
HWY_INLINE void store_sums(const hn::Vec<tap_tag>* sums, float* out)
{
    const tap_tag d;
#if HWY_TARGET == HWY_SCALAR
    for (size_t i = 0; i < 2 * group; ++i) {
        hn::StoreU(sums[i], d, out + i);
    }
#else
    const auto own = [&](size_t k) HWY_ATTR { return sums[2 * k] + sums[2 * k + 1]; };
    const auto halves = [&](size_t low, size_t high) HWY_ATTR {
        return hn::ConcatLowerLower(d, own(high), own(low)) +
               hn::ConcatUpperUpper(d, own(high), own(low));
    };
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    const hn::Repartition<double, tap_tag> pairs;
    const auto even = hn::BitCast(pairs, halves(0, 2));
    const auto odd = hn::BitCast(pairs, halves(1, 3));
    hn::StoreU(hn::BitCast(d, hn::InterleaveLower(pairs, even, odd)) +
                   hn::BitCast(d, hn::InterleaveUpper(pairs, even, odd)),
               d, out);
#else
    hn::StoreU(halves(0, 1), d, out);
    hn::StoreU(halves(2, 3), d, out + 4);
#endif
#endif
}

// Places count samples, with this many bits for the fraction.
constexpr unsigned fraction_bits = 32;

// Whole groups of outputs, whose taps all lie on samples. `size` counts the parts under them.
HWY_INLINE void filter_groups(const float* parts,
                              const float* taps,
                              uint64_t phases,
                              size_t size,
                              uint64_t place,
                              uint64_t step,
                              size_t count,
                              float* out)
{
    const tap_tag d;
    const size_t lanes = hn::Lanes(d);
    for (size_t done = 0; done < count; done += group) {
        const float* own_parts[group];
        const float* own_taps[group];
        hn::Vec<tap_tag> sums[2 * group];
        for (size_t k = 0; k < group; ++k, place += step) {
            own_parts[k] = parts + 2 * (place >> fraction_bits);
            own_taps[k] = taps + (static_cast<uint32_t>(place) * phases >> fraction_bits) * size;
            sums[2 * k] = sums[2 * k + 1] = hn::Zero(d);
        }
        for (size_t i = 0; i < size; i += 2 * lanes) {
#pragma GCC unroll 8
            for (size_t j = 0; j < 2 * group; ++j) {
                const size_t at = i + j % 2 * lanes;
                sums[j] = hn::MulAdd(hn::LoadU(d, own_parts[j / 2] + at),
                                     hn::Load(d, own_taps[j / 2] + at), sums[j]);
            }
        }
        store_sums(sums, out + 2 * done);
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
    constexpr size_t piece = 1024; // over which a rounded step stays true
    const auto fixed = [](double place) {
        return static_cast<uint64_t>(static_cast<int64_t>(place * (1ULL << fraction_bits)));
    };
    // The margins cover that rounding.
    const double limit = static_cast<double>(samples.size()) - static_cast<double>(length) + 0.999;
    const double least = step < 0 ? 0.001 : 0;
    const auto is_inside = [=](double place) { return place >= least && place < limit; };
    const float* parts = parts_of(samples.data());
    for (size_t done = 0; done < count;) {
        const double place = start + static_cast<double>(done) * step;
        if (!is_inside(place)) {
            out[done++] = 0;
            continue;
        }
        size_t run = std::min(piece, count - done) / group * group;
        while (run > 0 && !is_inside(place + static_cast<double>(run - 1) * step)) {
            run = run / 2 / group * group;
        }
        float* own = parts_of(out + done);
        if (run == 0) {
            float copies[2 * group];
            filter_groups(parts, taps, phases, 2 * length, fixed(place), 0, 1, copies);
            std::copy_n(copies, 2, own);
        } else if (length == 8) { // the usual one, which is twice as fast with its loop unrolled
            filter_groups(parts, taps, phases, 16, fixed(place), fixed(step), run, own);
        } else {
            filter_groups(parts, taps, phases, 2 * length, fixed(place), fixed(step), run, own);
        }
        done += std::max<size_t>(run, 1);
    }
}

void correlate_run(const sample* in, const sample* taps, size_t length, size_t count, sample* out)
{
    voronoi::HWY_NAMESPACE::for_each_vector(count, [=](auto d, size_t k) HWY_ATTR {
        // The samples' parts times the taps' real parts, and then times their imaginary parts.
        hn::Vec<decltype(d)> sums[] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
        const size_t lanes = hn::Lanes(d);
        for (size_t i = 0; i < length; ++i) {
            for (size_t j = 0; j < 4; ++j) {
                sums[j] = hn::MulAdd(hn::LoadU(d, parts_of(in + k + i) + j % 2 * lanes),
                                     hn::Set(d, parts_of(taps + i)[j / 2]), sums[j]);
            }
        }
        float parts[4 * hn::MaxLanes(decltype(d)())];
        for (size_t j = 0; j < 4; ++j) {
            hn::StoreU(sums[j], d, parts + j * lanes);
        }
        hn::Vec<decltype(d)> xx, yx, xy, yy;
        hn::LoadInterleaved2(d, parts, xx, yx);
        hn::LoadInterleaved2(d, parts + 2 * lanes, xy, yy);
        hn::StoreInterleaved2(xx - yy, yx + xy, d, parts_of(out + k));
    });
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
