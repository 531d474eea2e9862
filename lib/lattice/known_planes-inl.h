// SPDX-License-Identifier: GPL-3.0-or-later
// Once the low planes of a coordinate are known, its points are 2^planes apart. These helpers
// rescale that coset to the integers.
#if defined(VORONOI_KNOWN_PLANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VORONOI_KNOWN_PLANES_INL_H
#undef VORONOI_KNOWN_PLANES_INL_H
#else
#define VORONOI_KNOWN_PLANES_INL_H
#endif

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

class known_planes
{
public:
    explicit known_planes(int planes)
        : d_planes(planes), d_shrink(1.0F / static_cast<float>(1 << planes))
    {
    }

    template <class D>
    HWY_INLINE auto residue(D /*d*/, const int32_t* coset) const
    {
        const hn::RebindToSigned<D> di;
        return hn::And(hn::LoadU(di, coset), hn::Set(di, (1 << d_planes) - 1));
    }

    template <class D>
    HWY_INLINE hn::Vec<D> rescaled(D d, const float* y, const int32_t* coset) const
    {
        return (hn::LoadU(d, y) - hn::ConvertTo(d, residue(d, coset))) * hn::Set(d, d_shrink);
    }

    // An end of a row of points.
    template <class D>
    HWY_INLINE hn::Vec<D> rescaled_end(D d, const int32_t* end) const
    {
        return hn::ConvertTo(d,
                             hn::ShiftRightSame(hn::LoadU(hn::RebindToSigned<D>(), end), d_planes));
    }

private:
    int d_planes;
    float d_shrink;
};

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
