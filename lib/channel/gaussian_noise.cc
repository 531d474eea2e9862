// SPDX-License-Identifier: GPL-3.0-or-later
// The Box-Muller transform of Threefry-2x32, a generator that is a pure function of a counter.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/gaussian_noise.cc"
#include <hwy/foreach_target.h>

#include "channel/gaussian_noise.h"
#include "simd/ops-inl.h"
#include "split_mix.h"

#include <hwy/contrib/math/math-inl.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

using words = hn::RebindToUnsigned<floats>;
using word = hn::Vec<words>;

// Short stages over a batch keep many independent vectors in flight.
constexpr size_t batch = 256;

template <int... Rotations>
HWY_INLINE void mix(word& a, word& b)
{
    ((a += b, b = hn::Xor(a, hn::RotateRight<32 - Rotations>(b))), ...);
}

// Sixteen rounds; its authors found thirteen enough for the BigCrush tests.
HWY_INLINE void threefry(const uint32_t (&key)[3], word& a, word& b)
{
    const auto inject = [&](uint32_t round) HWY_ATTR {
        a += hn::Set(words(), key[round % 3]);
        b += hn::Set(words(), key[(round + 1) % 3] + round);
    };
    for (uint32_t round = 0; round < 4; round += 2) {
        inject(round);
        mix<13, 15, 26, 6>(a, b);
        inject(round + 1);
        mix<17, 29, 16, 24>(a, b);
    }
    inject(4);
}

HWY_INLINE hn::Vec<floats> top_bits(word value)
{
    return hn::ConvertTo(floats(),
                         hn::BitCast(hn::RebindToSigned<floats>(), hn::ShiftRight<1>(value)));
}

void fill_batch(const uint32_t (&key)[3], uint64_t position, float power, float* noise)
{
    const floats d;
    HWY_ALIGN float radius[batch];
    HWY_ALIGN uint32_t angle[batch];
#pragma GCC unroll 4
    for (size_t i = 0; i < batch; i += hn::Lanes(d)) {
        word a = hn::Iota(words(), 0) + hn::Set(words(), static_cast<uint32_t>(position + i));
        word b = hn::Set(words(), static_cast<uint32_t>(position >> 32));
        threefry(key, a, b);
        hn::Store((top_bits(a) + hn::Set(d, 0.5F)) * hn::Set(d, 0x1p-31F), d, radius + i);
        hn::Store(b, words(), angle + i);
    }
    for (size_t i = 0; i < batch; i += hn::Lanes(d)) {
        hn::Store(hn::Sqrt(hn::Abs(hn::Log(d, hn::Load(d, radius + i))) * hn::Set(d, power)), d,
                  radius + i);
    }
    for (size_t i = 0; i < batch; i += hn::Lanes(d)) {
        // The high bits give half of an angle in the right half-plane, and the lowest bit its side.
        const word bits = hn::Load(words(), angle + i);
        const auto half =
            hn::MulSub(top_bits(bits), hn::Set(d, M_PI_2 * 0x1p-31), hn::Set(d, M_PI_4));
        const auto square = half * half;
        auto sine = hn::Set(d, -1.0 / 5040);
        for (const double term : {1.0 / 120, -1.0 / 6, 1.0}) {
            sine = hn::MulAdd(sine, square, hn::Set(d, term));
        }
        sine *= half;
        const auto cosine2 = hn::NegMulAdd(sine, sine, hn::Set(d, 1));
        const auto size = hn::Xor(hn::Load(d, radius + i), hn::BitCast(d, hn::ShiftLeft<31>(bits)));
        hn::StoreInterleaved2(size * hn::NegMulAdd(sine, sine, cosine2),
                              size * (sine + sine) * hn::Sqrt(cosine2), d, noise + 2 * i);
    }
}

} // namespace

void add_gaussian_noise(const std::complex<float>* samples,
                        size_t count,
                        uint64_t seed,
                        uint64_t position,
                        float power,
                        std::complex<float>* noisy)
{
    const auto* in = reinterpret_cast<const float*>(samples);
    auto* out = reinterpret_cast<float*>(noisy);
    const uint64_t mixed = split_mix(seed).next();
    const auto low = static_cast<uint32_t>(mixed);
    const auto high = static_cast<uint32_t>(mixed >> 32);
    const uint32_t key[3] = {low, high, low ^ high ^ 0x1bd11bda};
    HWY_ALIGN float noise[2 * batch];
    while (count > 0) {
        const size_t skipped = position % batch;
        const size_t taken = std::min(count, batch - skipped);
        fill_batch(key, position - skipped, power, noise);
        for (size_t i = 0; i < 2 * taken; ++i) {
            *out++ = *in++ + noise[2 * skipped + i];
        }
        position += taken;
        count -= taken;
    }
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(add_gaussian_noise);
#endif
