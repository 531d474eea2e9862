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

// Calls step(tag, index) for whole vectors of floats, then for single ones.
template <class Step>
HWY_INLINE void for_each_vector(size_t count, Step step)
{
    const hn::ScalableTag<float> d;
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        step(d, i);
    }
    for (; i < count; ++i) {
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
