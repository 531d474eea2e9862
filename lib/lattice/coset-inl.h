// SPDX-License-Identifier: GPL-3.0-or-later
// The last step of every built-in quantizer: the closest point of one coset of 2 D_n.
#if defined(VORONOI_COSET_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VORONOI_COSET_INL_H
#undef VORONOI_COSET_INL_H
#else
#define VORONOI_COSET_INL_H
#endif

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

// Small integers ride in the lanes of floating-point vectors, so one mask serves both.
template <class D>
HWY_INLINE hn::Vec<D> as_lanes(D d, uint32_t bits)
{
    return hn::BitCast(d, hn::Set(hn::RebindToUnsigned<D>(), bits));
}

template <class D>
HWY_INLINE hn::Mask<D> has_bit(D d, hn::Vec<D> bits, size_t index)
{
    const hn::RebindToUnsigned<D> du;
    return hn::RebindMask(d, hn::TestBit(hn::BitCast(du, bits), hn::Set(du, 1U << index)));
}

// 1.0 for an odd integer and 0.0 for an even one. Such values add modulo 2 under hn::Xor.
template <class D>
HWY_INLINE hn::Vec<D> parity_of(D d, hn::Vec<D> whole)
{
    const auto half = round_to_integer(d, whole * hn::Set(d, 0.5));
    return hn::Abs(whole - (half + half));
}

// Replaces x by the closest c + 2z, where bit i of `word` is c_i and the sum of z has `parity`.
// Each coordinate is rounded, and if the parity is wrong the worst one is rounded the other way.
template <size_t N, class D>
HWY_INLINE void closest_in_coset(D d, hn::Vec<D> word, hn::Vec<D> parity, hn::Vec<D>* x)
{
    const auto one = hn::Set(d, 1);
    auto worst = hn::Set(d, -1);
    auto worst_index = hn::Zero(d);
    auto correction = hn::Zero(d);
    for (size_t i = 0; i < N; ++i) {
        const auto bit = hn::IfThenElseZero(has_bit(d, word, i), one);
        const auto z = round_to_integer(d, (x[i] - bit) * hn::Set(d, 0.5));
        const auto point = bit + (z + z);
        const auto error = x[i] - point;
        const auto is_worse = hn::Abs(error) > worst;
        worst = hn::Max(worst, hn::Abs(error));
        worst_index = hn::IfThenElse(is_worse, hn::Set(d, i), worst_index);
        correction = hn::IfThenElse(is_worse, hn::CopySign(one + one, error), correction);
        parity = hn::Xor(parity, parity_of(d, z));
        x[i] = point;
    }
    for (size_t i = 0; i < N; ++i) {
        x[i] += hn::IfThenElseZero(worst_index == hn::Set(d, i), correction * parity);
    }
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
