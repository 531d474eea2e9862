#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/rounding.cc"
#include <hwy/foreach_target.h>

#include "lattice/rounding.h"
#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

void round_values(const float* y,
                  const int32_t* coset,
                  size_t count,
                  int planes,
                  const int32_t* low,
                  const int32_t* high,
                  int32_t* z)
{
    const float shrink = 1.0F / static_cast<float>(1 << planes);
    for_each_vector(count, [=](auto d, size_t i) HWY_ATTR {
        const hn::RebindToSigned<decltype(d)> di;
        const auto residue = hn::And(hn::LoadU(di, coset + i), hn::Set(di, (1 << planes) - 1));
        const auto scaled = (hn::LoadU(d, y + i) - hn::ConvertTo(d, residue)) * hn::Set(d, shrink);
        auto steps = hn::ConvertTo(di, round_to_integer(d, scaled));
        if (low != nullptr) {
            steps = hn::Clamp(steps, hn::ShiftRightSame(hn::LoadU(di, low + i), planes),
                              hn::ShiftRightSame(hn::LoadU(di, high + i), planes));
        }
        hn::StoreU(hn::ShiftLeftSame(steps, planes) + residue, di, z + i);
    });
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(round_values);

void round_to_cosets(const float* y,
                     const int32_t* coset,
                     size_t count,
                     int planes,
                     int32_t* z,
                     const int32_t* low,
                     const int32_t* high)
{
    HWY_DYNAMIC_DISPATCH(round_values)(y, coset, count, planes, low, high, z);
}

} // namespace gr::voronoi
#endif
