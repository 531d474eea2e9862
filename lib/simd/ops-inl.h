// SPDX-License-Identifier: GPL-3.0-or-later
// Vector helpers that Highway 1.0 lacks, for every target including the one-lane plain path.
#if defined(VORONOI_SIMD_OPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VORONOI_SIMD_OPS_INL_H
#undef VORONOI_SIMD_OPS_INL_H
#else
#define VORONOI_SIMD_OPS_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using floats = hn::ScalableTag<float>;
using ints = hn::RebindToSigned<floats>;
using real = hn::Vec<floats>;
using whole = hn::Vec<ints>;

// Adding and removing a large constant rounds alike on every target, which hn::Round does not.
template <class D>
HWY_INLINE hn::Vec<D> round_to_integer(D d, hn::Vec<D> x)
{
    using T = hn::TFromD<D>;
    const auto shifter = hn::Set(d, T(sizeof(T) == 4 ? 0x1.8p23 : 0x1.8p52));
    return (x + shifter) - shifter;
}

// Clamps to +-limit, and turns NaN into 0.
template <class D>
HWY_INLINE hn::Vec<D> finite_within(D d, hn::Vec<D> x, hn::TFromD<D> limit)
{
    return hn::Clamp(hn::IfThenZeroElse(hn::IsNaN(x), x), hn::Set(d, -limit), hn::Set(d, limit));
}

// With the highest coefficient first.
template <class D, class... Rest>
HWY_INLINE hn::Vec<D> polynomial(D d, hn::Vec<D> x, float highest, Rest... rest)
{
    auto sum = hn::Set(d, highest);
    ((sum = hn::MulAdd(sum, x, hn::Set(d, rest))), ...);
    return sum;
}

// Two functions good to 1e-5, for likelihoods, at half the cost of Highway's exact ones.

// e^x for x from -80 to 0.
template <class D>
HWY_INLINE hn::Vec<D> quick_exp(D d, hn::Vec<D> x)
{
    const hn::RebindToUnsigned<D> du;
    const auto shifter = hn::Set(d, 0x1.8p23F);
    const auto doublings = x * hn::Set(d, 1.44269504F);
    const auto shifted = doublings + shifter; // its low bits hold the nearest integer
    const auto rest = polynomial(d, doublings - (shifted - shifter), 0.00956051F, 0.05591704F,
                                 0.2402498F, 0.693122F, 0.9999992F);
    return hn::BitCast(d, hn::BitCast(du, rest) + hn::ShiftLeft<23>(hn::BitCast(du, shifted)));
}

// ln x for a positive normal number.
template <class D>
HWY_INLINE hn::Vec<D> quick_log(D d, hn::Vec<D> x)
{
    const hn::RebindToSigned<D> di;
    const auto bits = hn::BitCast(di, x);
    const auto exponent = hn::ShiftRight<23>(bits - hn::BitCast(di, hn::Set(d, 0.70710678F)));
    const auto t = hn::BitCast(d, bits - hn::ShiftLeft<23>(exponent)) - hn::Set(d, 1);
    const auto rest =
        polynomial(d, t, -0.1423019F, 0.2232527F, -0.254873F, 0.3322423F, -0.4998441F, 1.000014F);
    return hn::MulAdd(rest, t, hn::ConvertTo(d, exponent) * hn::Set(d, 0.69314718F));
}

// Calls step(tag, index) for whole vectors of floats, then for single ones.
template <class Step>
HWY_INLINE void for_each_vector(size_t count, Step step)
{
    const hn::ScalableTag<float> d;
    // With one counter for both loops, GCC for ARM warns falsely when the count is a constant.
    const size_t in_vectors = count - count % hn::Lanes(d);
    for (size_t i = 0; i < in_vectors; i += hn::Lanes(d)) {
        step(d, i);
    }
    for (size_t i = in_vectors; i < count; ++i) {
        step(hn::CappedTag<float, 1>(), i);
    }
}

// A table of 16 bytes, indexed by values from 0 to 15.
class byte_table
{
public:
    using D = hn::ScalableTag<uint8_t>;

#if HWY_TARGET == HWY_SCALAR
    explicit byte_table(const uint8_t* entries) : d_entries(entries) {}
    hn::Vec<D> operator[](hn::Vec<D> index) const
    {
        return hn::Set(D(), d_entries[hn::GetLane(index)]);
    }

private:
    const uint8_t* d_entries;
#else
    explicit byte_table(const uint8_t* entries) : d_entries(hn::LoadDup128(D(), entries)) {}
    hn::Vec<D> operator[](hn::Vec<D> index) const { return hn::TableLookupBytes(d_entries, index); }

private:
    hn::Vec<D> d_entries;
#endif
};

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
