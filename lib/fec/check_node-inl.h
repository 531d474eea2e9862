// SPDX-License-Identifier: GPL-3.0-or-later
// The sum-product check rule on 8-bit messages, apart from any schedule.
//
// Here LLRs are positive for bit 0. Beliefs have 16 bits: with 8 they saturate, and nearly decoded
// frames fall apart again.
#if defined(VORONOI_CHECK_NODE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VORONOI_CHECK_NODE_INL_H
#undef VORONOI_CHECK_NODE_INL_H
#else
#define VORONOI_CHECK_NODE_INL_H
#endif

#include "fec/ldpc_decoder.h"
#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

using signed_bytes = hn::ScalableTag<int8_t>;
using unsigned_bytes = hn::ScalableTag<uint8_t>;
using words = hn::ScalableTag<int16_t>;
using llr_vector = hn::Vec<signed_bytes>;
using byte_vector = hn::Vec<unsigned_bytes>;

constexpr int check_lanes = hn::MaxLanes(signed_bytes());
constexpr int word_lanes = hn::MaxLanes(words());

// The finest scale at which ln(1 + exp(-x)), in the same steps, dies out within one byte shuffle.
constexpr float steps_per_nat = 6;
alignas(16) constexpr uint8_t correction_table[16] = {4, 4, 3, 3, 2, 2, 2, 2,
                                                      1, 1, 1, 1, 1, 1, 1, 0};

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

// The largest message in the first `count` lanes and none in the rest, which thus stay as they are.
HWY_INLINE byte_vector message_limits(int count)
{
    int16_t limits[check_lanes];
    for (int lane = 0; lane < check_lanes; ++lane) {
        limits[lane] = lane < count ? INT8_MAX : 0;
    }
    return hn::BitCast(unsigned_bytes(), belief_vector::load(limits).narrow());
}

class check_rule
{
public:
    check_rule() : d_correction(correction_table), d_last(hn::Set(unsigned_bytes(), 15)) {}

    // Updates `check_lanes` checks. Edge e reads its beliefs at source + position[e] and adds the
    // change of its messages at target + position[e]. A Degree of 0 means `runtime_degree`.
    template <int Degree, bool InPlace>
    HWY_INLINE void update(int runtime_degree,
                           const int16_t* source,
                           int16_t* target,
                           const int32_t* HWY_RESTRICT position,
                           uint8_t* HWY_RESTRICT messages,
                           byte_vector limit) const
    {
        constexpr int capacity = Degree != 0 ? Degree : max_check_degree;
        const int degree = Degree != 0 ? Degree : runtime_degree;
        const unsigned_bytes d;
        struct {
            belief_vector without; // the target without this edge's old message
            llr_vector input;
            byte_vector outer; // the combination of the edges between this one and the nearer end
        } edges[capacity];
        auto signs = hn::Zero(signed_bytes());

        const auto receive = [&](int e) HWY_ATTR {
            const auto old = belief_vector::widen(hn::Load(d, messages + e * check_lanes));
            edges[e].without = belief_vector::load(source + position[e]).minus(old);
            edges[e].input = edges[e].without.narrow();
            if (!InPlace) {
                edges[e].without = belief_vector::load(target + position[e]).minus(old);
            }
            signs = hn::Xor(signs, edges[e].input);
            return hn::BitCast(d, hn::Abs(edges[e].input));
        };
        const auto send = [&](int e, byte_vector size) HWY_ATTR {
            const auto zero = hn::Set(d, bias);
            const auto message =
                hn::BitCast(d, hn::IfNegativeThenElse(hn::Xor(signs, edges[e].input),
                                                      hn::BitCast(signed_bytes(), zero - size),
                                                      hn::BitCast(signed_bytes(), zero + size)));
            hn::Store(message, d, messages + e * check_lanes);
            edges[e].without.plus(belief_vector::widen(message)).store(target + position[e]);
        };

        const auto size_of = [&](int e)
                                 HWY_ATTR { return hn::BitCast(d, hn::Abs(edges[e].input)); };

        // Two running combinations start from the ends, cross in the middle and meet each other's
        // partial results. Every message has one of the ends in it, so limiting those limits all.
        const int last = degree - 1;
        auto rising = hn::Min(receive(0), limit);
        auto falling = hn::Min(receive(last), limit);
        int e = 1;
#pragma GCC unroll 4
        for (; e < last - e; ++e) {
            edges[e].outer = rising;
            edges[last - e].outer = falling;
            rising = combine(rising, receive(e));
            falling = combine(falling, receive(last - e));
        }
        if (e == last - e) {
            const auto middle = receive(e);
            send(e, combine(rising, falling));
            rising = combine(rising, middle);
            falling = combine(falling, middle);
        }
#pragma GCC unroll 4
        for (e = degree / 2 - 1; e > 0; --e) {
            send(e, combine(edges[e].outer, falling));
            send(last - e, combine(edges[last - e].outer, rising));
            falling = combine(falling, size_of(e));
            rising = combine(rising, size_of(last - e));
        }
        send(0, falling);
        send(last, rising);
    }

    // The same in place, with a third of the combinations: the weakest edge gets its exact message,
    // and the others get that of all edges together (Jones's approximate min*). Among many edges,
    // one that is not the weakest changes the sum by little.
    HWY_INLINE void update_many(int degree,
                                int16_t* beliefs,
                                const int32_t* HWY_RESTRICT position,
                                uint8_t* HWY_RESTRICT messages,
                                byte_vector limit) const
    {
        const unsigned_bytes d;
        belief_vector without[max_check_degree];
        auto signs = hn::Zero(signed_bytes());
        auto weakest = hn::Set(d, INT8_MAX);
        const auto stronger_of = [&](int e) HWY_ATTR {
            const auto old = belief_vector::widen(hn::Load(d, messages + e * check_lanes));
            without[e] = belief_vector::load(beliefs + position[e]).minus(old);
            const auto input = without[e].narrow();
            signs = hn::Xor(signs, input);
            const auto size = hn::BitCast(d, hn::Abs(input));
            const auto stronger = hn::Max(weakest, size);
            weakest = hn::Min(weakest, size);
            return stronger;
        };
        // Two chains, since each combination waits for the one before.
        auto even = hn::Min(stronger_of(0), limit);
        auto odd = hn::Min(stronger_of(1), limit);
        int e = 2;
        for (; e + 1 < degree; e += 2) {
            even = combine(even, stronger_of(e));
            odd = combine(odd, stronger_of(e + 1));
        }
        even = e < degree ? combine(even, stronger_of(e)) : even;

        const auto others = combine(even, odd);
        const auto all = combine(others, weakest);
        const auto zero = hn::Set(d, bias);
        // For a positive input. A negative one gets the opposite, which is its negation as a byte.
        const auto oriented = [&](byte_vector size) HWY_ATTR {
            return hn::IfNegativeThenElse(signs, hn::BitCast(signed_bytes(), zero - size),
                                          hn::BitCast(signed_bytes(), zero + size));
        };
        const auto to_weakest = oriented(others);
        const auto to_rest = oriented(all);
#pragma GCC unroll 2
        for (e = 0; e < degree; ++e) {
            const auto input = without[e].narrow();
            const auto chosen = hn::IfThenElse(
                hn::Abs(input) == hn::BitCast(signed_bytes(), weakest), to_weakest, to_rest);
            const auto message =
                hn::BitCast(d, hn::IfNegativeThenElse(input, hn::Neg(chosen), chosen));
            hn::Store(message, d, messages + e * check_lanes);
            without[e].plus(belief_vector::widen(message)).store(beliefs + position[e]);
        }
    }

private:
    // |a [+] b| = min(a, b) - f(|a - b|) + f(a + b), with f(x) = ln(1 + exp(-x)).
    HWY_INLINE byte_vector combine(byte_vector a, byte_vector b) const
    {
        const auto low = hn::Min(a, b);
        const auto apart = hn::Min(hn::Max(a, b) - low, d_last);
        const auto together = hn::Min(a + b, d_last);
        return low + d_correction[together] - d_correction[apart];
    }

    byte_table d_correction;
    byte_vector d_last;
};

// A belief of zero reads as bit 0, so a word of them would meet every check.
HWY_INLINE bool all_decided(const int16_t* beliefs, size_t count)
{
    int16_t undecided = 0;
    for (size_t i = 0; i < count; ++i) {
        undecided = static_cast<int16_t>(undecided | (beliefs[i] == bias ? 1 : 0));
    }
    return undecided == 0;
}

// Biased beliefs from the interface's LLRs, which are positive for 1. NaN becomes an erasure.
HWY_INLINE void quantize_llrs(const float* llr, size_t count, int16_t* beliefs)
{
    for_each_vector(count, [=](auto d, size_t i) HWY_ATTR {
        const hn::Rebind<int16_t, decltype(d)> narrow;
        const auto steps =
            finite_within(d, hn::LoadU(d, llr + i) * hn::Set(d, -steps_per_nat), INT8_MAX);
        const auto whole = hn::ConvertTo(hn::RebindToSigned<decltype(d)>(),
                                         round_to_integer(d, steps) + hn::Set(d, bias));
        hn::StoreU(hn::DemoteTo(narrow, whole), narrow, beliefs + i);
    });
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
