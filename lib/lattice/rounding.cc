// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/rounding.cc"
#include <hwy/foreach_target.h>

#include "lattice/known_planes-inl.h"
#include "lattice/rounding.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

void round_to_cosets(const float* y,
                     const int32_t* coset,
                     size_t count,
                     int planes,
                     const int32_t* low,
                     const int32_t* high,
                     int32_t* z)
{
    const known_planes known(planes);
    for_each_vector(count, [=](auto d, size_t i) HWY_ATTR {
        const hn::RebindToSigned<decltype(d)> di;
        auto steps = round_to_integer(d, known.rescaled(d, y + i, coset + i));
        if (low != nullptr) {
            steps =
                hn::Clamp(steps, known.rescaled_end(d, low + i), known.rescaled_end(d, high + i));
        }
        hn::StoreU(hn::ShiftLeftSame(hn::ConvertTo(di, steps), planes) +
                       known.residue(d, coset + i),
                   di, z + i);
    });
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(round_to_cosets);
#endif
