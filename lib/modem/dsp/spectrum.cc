// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/spectrum.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/dsp/spectrum.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

sample sum_products(const sample* a, const sample* b, size_t count)
{
    const hn::ScalableTag<float> d;
    const size_t lanes = hn::Lanes(d);
    auto real = hn::Zero(d);
    auto imag = hn::Zero(d);
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        hn::Vec<decltype(d)> ax, ay, bx, by;
        hn::LoadInterleaved2(d, parts_of(a + i), ax, ay);
        hn::LoadInterleaved2(d, parts_of(b + i), bx, by);
        real = real + hn::MulAdd(ax, bx, ay * by);
        imag = imag + hn::NegMulAdd(ay, bx, ax * by);
    }
    sample sum(hn::GetLane(hn::SumOfLanes(d, real)), hn::GetLane(hn::SumOfLanes(d, imag)));
    for (; i < count; ++i) {
        sum += product(std::conj(a[i]), b[i]);
    }
    return sum;
}

} // namespace gr::voronoi::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi::modem {

HWY_EXPORT(sum_products);

std::complex<double> inner_product(const sample* a, const sample* b, size_t count)
{
    constexpr size_t run = 2048; // short enough for single precision
    std::complex<double> sum;
    for (size_t i = 0; i < count; i += run) {
        sum += HWY_DYNAMIC_DISPATCH(sum_products)(a + i, b + i, std::min(run, count - i));
    }
    return sum;
}

std::vector<float> energies_of(const std::vector<sample>& values, size_t piece)
{
    std::vector<float> energies(values.size() / piece);
    for (size_t i = 0; i < energies.size(); ++i) {
        energies[i] = static_cast<float>(energy_of(&values[i * piece], piece));
    }
    return energies;
}

} // namespace gr::voronoi::modem
#endif
