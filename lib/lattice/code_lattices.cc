// SPDX-License-Identifier: GPL-3.0-or-later
// D4, E8 and the Barnes-Wall lattice: each is C + 2 D_n for a small binary code C, whose words are
// all tried. D4 is half of that, with the zero code.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/code_lattices.cc"
#include <hwy/foreach_target.h>

#include "lattice/binary_code.h"
#include "lattice/coset-inl.h"
#include "lattice/quantizer.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

// The closest point of some coordinates of a coset of 2 Z^n, and what changing its parity costs.
template <class V>
struct partial {
    V distance;
    V parity;
    V penalty;

    HWY_INLINE partial join(const partial& other) const
    {
        return {distance + other.distance, hn::Xor(parity, other.parity),
                hn::Min(penalty, other.penalty)};
    }
};

template <size_t N, class D, size_t Words>
HWY_INLINE hn::Vec<D>
closest_word(D d, const hn::Vec<D>* x, const std::array<uint32_t, Words>& words)
{
    using V = hn::Vec<D>;
    const auto coordinate = [&](size_t i, int bit) HWY_ATTR {
        const V shifted = x[i] - hn::Set(d, bit);
        const V z = round_to_integer(d, shifted * hn::Set(d, 0.5));
        const V error = hn::Abs(shifted - (z + z));
        return partial<V>{error * error, parity_of(d, z), (hn::Set(d, 1) - error) * hn::Set(d, 4)};
    };
    partial<V> pairs[N / 2][4];
    for (size_t i = 0; i < N; i += 2) {
        for (int bits = 0; bits < 4; ++bits) {
            pairs[i / 2][bits] = coordinate(i, bits & 1).join(coordinate(i + 1, bits >> 1));
        }
    }
    V least = hn::Inf(d);
    V best = hn::Zero(d);
    for (const uint32_t word : words) {
        partial<V> sum = pairs[0][word & 3];
        for (size_t i = 2; i < N; i += 2) {
            sum = sum.join(pairs[i / 2][word >> i & 3]);
        }
        const V distance = sum.distance + sum.parity * sum.penalty;
        best = hn::IfThenElse(distance < least, as_lanes(d, word), best);
        least = hn::Min(least, distance);
    }
    return best;
}

// For (C + 2 D_N) / Divisor.
template <size_t N, int Divisor, class T, size_t Words>
HWY_INLINE void closest(const T* in, T* out, const std::array<uint32_t, Words>& words)
{
    const hn::ScalableTag<T> d;
    for (size_t t = 0; t < lattice_family::tile; t += hn::Lanes(d)) {
        hn::Vec<decltype(d)> x[N];
        for (size_t i = 0; i < N; ++i) {
            x[i] = hn::Load(d, in + i * lattice_family::tile + t) * hn::Set(d, Divisor);
        }
        closest_in_coset<N>(d, closest_word<N>(d, x, words), hn::Zero(d), x);
        for (size_t i = 0; i < N; ++i) {
            hn::Store(x[i] * hn::Set(d, 1.0 / Divisor), d, out + i * lattice_family::tile + t);
        }
    }
}

constexpr std::array<uint32_t, 1> repetition_code{0xff};
constexpr std::array<uint32_t, 5> reed_muller_code{0xffff, 0xaaaa, 0xcccc, 0xf0f0, 0xff00};

constexpr std::array<uint32_t, 1> d4_words{0};
constexpr auto e8_words = all_words(repetition_code);
constexpr auto bw16_words = all_words(reed_muller_code);

void d4_float(const float* x, float* points) { closest<4, 2>(x, points, d4_words); }
void d4_double(const double* x, double* points) { closest<4, 2>(x, points, d4_words); }
void e8_float(const float* x, float* points) { closest<8, 1>(x, points, e8_words); }
void e8_double(const double* x, double* points) { closest<8, 1>(x, points, e8_words); }
void bw16_float(const float* x, float* points) { closest<16, 1>(x, points, bw16_words); }
void bw16_double(const double* x, double* points) { closest<16, 1>(x, points, bw16_words); }

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(d4_float);
HWY_EXPORT(d4_double);
HWY_EXPORT(e8_float);
HWY_EXPORT(e8_double);
HWY_EXPORT(bw16_float);
HWY_EXPORT(bw16_double);

extern const lattice_family d4_family{
    "d4", [] { return checkerboard_generators(4, 1); },
    [](const float* x, float* points) { return HWY_DYNAMIC_DISPATCH(d4_float)(x, points); },
    [](const double* x, double* points) { return HWY_DYNAMIC_DISPATCH(d4_double)(x, points); }};

extern const lattice_family e8_family{
    "e8", [] { return code_lattice_generators(HWY_NAMESPACE::repetition_code, 8, 1); },
    [](const float* x, float* points) { return HWY_DYNAMIC_DISPATCH(e8_float)(x, points); },
    [](const double* x, double* points) { return HWY_DYNAMIC_DISPATCH(e8_double)(x, points); }};

extern const lattice_family bw16_family{
    "bw16", [] { return code_lattice_generators(HWY_NAMESPACE::reed_muller_code, 16, 1); },
    [](const float* x, float* points) { return HWY_DYNAMIC_DISPATCH(bw16_float)(x, points); },
    [](const double* x, double* points) { return HWY_DYNAMIC_DISPATCH(bw16_double)(x, points); }};

} // namespace gr::voronoi
#endif
