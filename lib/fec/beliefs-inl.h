// SPDX-License-Identifier: GPL-3.0-or-later
// How the LDPC decoders hold what they believe of each bit. Here LLRs are positive for bit 0.
#if defined(VORONOI_BELIEFS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VORONOI_BELIEFS_INL_H
#undef VORONOI_BELIEFS_INL_H
#else
#define VORONOI_BELIEFS_INL_H
#endif

#include "simd/ops-inl.h"

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

using signed_bytes = hn::ScalableTag<int8_t>;
using unsigned_bytes = hn::ScalableTag<uint8_t>;
using words = hn::ScalableTag<int16_t>;
using llr_vector = hn::Vec<signed_bytes>;
using byte_vector = hn::Vec<unsigned_bytes>;

constexpr int check_lanes = hn::MaxLanes(signed_bytes());
constexpr int word_lanes = hn::MaxLanes(words());

// Added to every stored message and belief. It cancels between them, and messages widen unsigned.
constexpr int16_t bias = 128;

// The beliefs of one edge of `check_lanes` checks. Its 8-bit forms have their own lane order.
struct belief_vector {
#if HWY_TARGET == HWY_SCALAR
    hn::Vec<words> only;

    static belief_vector load(const int16_t* from) { return {hn::LoadU(words(), from)}; }
    static belief_vector widen(byte_vector bytes) { return {hn::PromoteTo(words(), bytes)}; }
    void store(int16_t* to) const { hn::StoreU(only, words(), to); }
    llr_vector narrow() const { return hn::DemoteTo(signed_bytes(), only); }
    belief_vector plus(belief_vector other) const { return {only + other.only}; }
    belief_vector minus(belief_vector other) const { return {only - other.only}; }
#else
    hn::Vec<words> low;
    hn::Vec<words> high;

    static HWY_INLINE belief_vector load(const int16_t* from)
    {
        return {hn::LoadU(words(), from), hn::LoadU(words(), from + word_lanes)};
    }
    static HWY_INLINE belief_vector widen(byte_vector bytes)
    {
        const auto zero = hn::Zero(unsigned_bytes());
        return {hn::BitCast(words(), hn::InterleaveLower(unsigned_bytes(), bytes, zero)),
                hn::BitCast(words(), hn::InterleaveUpper(unsigned_bytes(), bytes, zero))};
    }
    HWY_INLINE void store(int16_t* to) const
    {
        hn::StoreU(low, words(), to);
        hn::StoreU(high, words(), to + word_lanes);
    }
    // Saturates, and undoes the order of widen(). Highway 1.0 has no name for this instruction.
    HWY_INLINE llr_vector narrow() const
    {
#if HWY_TARGET == HWY_AVX2
        return {_mm256_packs_epi16(low.raw, high.raw)};
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
        return {_mm512_packs_epi16(low.raw, high.raw)};
#else
        static_assert(check_lanes == 16, "wider vectors interleave within blocks of 16 bytes");
        const hn::Half<signed_bytes> half;
        return hn::Combine(signed_bytes(), hn::DemoteTo(half, high), hn::DemoteTo(half, low));
#endif
    }
    HWY_INLINE belief_vector plus(belief_vector other) const
    {
        return {low + other.low, high + other.high};
    }
    HWY_INLINE belief_vector minus(belief_vector other) const
    {
        return {low - other.low, high - other.high};
    }
#endif
};

// For sum-product. With 8 bits its beliefs saturate, and nearly decoded frames fall apart again.
struct fine_beliefs {
    using belief = int16_t;
    static constexpr belief zero = bias;
    // The finest scale at which ln(1 + exp(-x)), in the same steps, dies out within a byte shuffle.
    static constexpr float steps_per_nat = 6;

    static HWY_INLINE llr_vector read(const belief* from)
    {
        const auto zeros = belief_vector::widen(hn::Set(unsigned_bytes(), bias));
        return belief_vector::load(from).minus(zeros).narrow();
    }

    static void
    add(const belief* HWY_RESTRICT from, size_t count, int sign, belief* HWY_RESTRICT to)
    {
        for (size_t i = 0; i < count; ++i) {
            to[i] = static_cast<belief>(to[i] + sign * (from[i] - zero));
        }
    }

    // To the interface's LLRs.
    struct as_llr {
        float operator()(belief value) const
        {
            return static_cast<float>(zero - value) * (1 / steps_per_nat);
        }
    };
};

// For min-sum.
struct coarse_beliefs {
    using belief = int8_t;
    static constexpr belief zero = 0;
    static constexpr float steps_per_nat = 3;

    static HWY_INLINE llr_vector read(const belief* from)
    {
        return hn::LoadU(signed_bytes(), from);
    }
};

// The largest message in the first `count` lanes and none in the rest, which thus stay as they are.
template <class Format>
HWY_INLINE byte_vector message_limits(int count)
{
    typename Format::belief limits[check_lanes];
    for (int lane = 0; lane < check_lanes; ++lane) {
        limits[lane] = lane < count ? Format::zero + INT8_MAX : Format::zero;
    }
    return hn::BitCast(unsigned_bytes(), Format::read(limits));
}

// A belief of zero reads as bit 0, so a word of them would meet every check.
template <class Format>
HWY_INLINE bool all_decided(const typename Format::belief* beliefs, size_t count)
{
    using belief = typename Format::belief;
    belief undecided = 0;
    for (size_t i = 0; i < count; ++i) {
        undecided = static_cast<belief>(undecided | (beliefs[i] == Format::zero ? 1 : 0));
    }
    return undecided == 0;
}

// From the interface's LLRs, which are positive for 1. NaN becomes an erasure.
template <class Format>
HWY_INLINE void quantize_llrs(const float* llr, size_t count, typename Format::belief* beliefs)
{
    for_each_vector(count, [=](auto d, size_t i) HWY_ATTR {
        const hn::Rebind<typename Format::belief, decltype(d)> narrow;
        hwy::Prefetch(llr + i + 512); // a batch of words comes from main memory
        const auto steps =
            finite_within(d, hn::LoadU(d, llr + i) * hn::Set(d, -Format::steps_per_nat), INT8_MAX);
        // Adding a large constant rounds, and leaves the integer in the sum's low bits.
        const hn::RebindToSigned<decltype(d)> di;
        const auto shifter = hn::Set(d, 0x1.8p23F);
        const auto whole = hn::BitCast(di, steps + shifter) -
                           (hn::BitCast(di, shifter) - hn::Set(di, Format::zero));
        hn::StoreU(hn::DemoteTo(narrow, whole), narrow, beliefs + i);
    });
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
