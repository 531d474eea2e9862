// SPDX-License-Identifier: GPL-3.0-or-later
// The sum-product check rule on 8-bit messages, apart from any schedule.
#if defined(VORONOI_CHECK_NODE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VORONOI_CHECK_NODE_INL_H
#undef VORONOI_CHECK_NODE_INL_H
#else
#define VORONOI_CHECK_NODE_INL_H
#endif

#include "fec/beliefs-inl.h"
#include "fec/ldpc_decoder.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

// ln(1 + exp(-x)), in the steps of fine_beliefs.
alignas(16) constexpr uint8_t correction_table[16] = {4, 4, 3, 3, 2, 2, 2, 2,
                                                      1, 1, 1, 1, 1, 1, 1, 0};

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

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
