// SPDX-License-Identifier: GPL-3.0-or-later
// The work on whole frames. Its loops are left to the compiler to vectorize, for each target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/trellis_frames.cc"
#include <hwy/foreach_target.h>

#include "bits.h"
#include "lattice/rounding.h"
#include "lattice/trellis_constellation.h"
#include "simd/ops-inl.h"
#include "text.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

// Adds `in`, filtered by `taps` around the ring, to `out`.
void add_filtered(const std::vector<uint8_t>& in, uint32_t taps, std::vector<uint8_t>& out)
{
    const size_t count = in.size();
    const uint8_t* from = in.data();
    uint8_t* to = out.data();
    for (size_t delay = 0; taps >> delay != 0; ++delay) {
        if ((taps >> delay & 1) == 0) {
            continue;
        }
        for (size_t t = 0; t < delay; ++t) {
            to[t] ^= from[count - delay + t];
        }
        for (size_t t = delay; t < count; ++t) {
            to[t] ^= from[t - delay];
        }
    }
}

// Replaces points by their places, and gives the parities of their cells.
void split_into_cells(trellis_constellation::tiling cells,
                      size_t count,
                      int32_t* __restrict points,
                      uint8_t* __restrict first,
                      uint8_t* __restrict second)
{
    for (size_t t = 0; t < count; ++t) {
        const auto found = cells.locate(points[2 * t], points[2 * t + 1]);
        points[2 * t] = found.place[0];
        points[2 * t + 1] = found.place[1];
        first[t] = found.cell[0] & 1;
        second[t] = found.cell[1] & 1;
    }
}

// The nearest odd integer is farther than the nearest even one by 1 - 2 |x - even|.
template <class T>
void search_distances(const convolutional_code& code,
                      const T* __restrict x,
                      size_t steps,
                      uint8_t* word)
{
    const auto memory = hwy::AllocateAligned<branch_costs>(steps);
    branch_costs* __restrict costs = memory.get();
    const auto of_odd = [](T value) HWY_ATTR {
        const T error = std::abs(value - 2 * round_whole(value / 2));
        return static_cast<int16_t>(round_whole((1 - 2 * error) * max_viterbi_cost));
    };
    for (size_t t = 0; t < steps; ++t) {
        const int16_t first = of_odd(x[2 * t]);
        const int16_t second = of_odd(x[2 * t + 1]);
        costs[t] = {{0, first, second, static_cast<int16_t>(first + second)}};
    }
    cheapest_codeword(code, costs, steps, word);
}

template <class T, class Search>
void replace_by_closest(const trellis_constellation& points, Search search, T* x, size_t count)
{
    const bool turned = points.cells().turned;
    const auto transform = [&](T gain) HWY_ATTR {
        for (size_t i = 0; i < 2 * count; i += 2) {
            const T first = x[i] * gain;
            const T second = x[i + 1] * gain;
            x[i] = turned ? first + second : first;
            x[i + 1] = turned ? first - second : second;
        }
    };
    const auto side = static_cast<T>(1 << points.cells().shift);
    transform((turned ? T{0.5} : T{1}) / side);
    std::vector<uint8_t> word(2 * count);
    search(points.code(), x, count, word.data());
    for (size_t i = 0; i < 2 * count; ++i) {
        x[i] = word[i] + 2 * round_whole((x[i] - word[i]) / 2);
    }
    transform(side);
}

} // namespace

void quantize_frame(const trellis_constellation& points, double* x, size_t count)
{
    replace_by_closest(points, search_distances<double>, x, count);
}

void least_power(const convolutional_code& code, const float* x, size_t steps, uint8_t* word)
{
    search_distances(code, x, steps, word);
}

void least_peaks(const convolutional_code& code,
                 const float* __restrict x,
                 size_t steps,
                 uint8_t* word)
{
    const auto memory = hwy::AllocateAligned<point_choices>(steps);
    point_choices* __restrict points = memory.get();
    const auto left = [](float value) HWY_ATTR {
        return static_cast<int16_t>((value - 2 * round_whole(value / 2)) * point_choices::unit);
    };
    for (size_t t = 0; t < steps; ++t) {
        points[t] = {{left(x[2 * t]), left(x[2 * t] - 1)},
                     {left(x[2 * t + 1]), left(x[2 * t + 1] - 1)}};
    }
    flattest_codeword(code, points, steps, word);
}

// The syndrome bit is the top bit of u[0]. Where it is set, the bits between it and the low planes
// are complemented, so that under a Gray code it changes one label bit and not two.
void encode_frame(
    const trellis_constellation& points, const int32_t* u, size_t count, int planes, int32_t* z)
{
    const int top = floor_log2(points.box()[0]) - 1;
    const int32_t reflection = (points.box()[0] - 1) >> planes << planes;
    std::vector<uint8_t> syndrome(count);
    for (size_t t = 0; t < count; ++t) {
        syndrome[t] = static_cast<uint8_t>(u[2 * t] >> top);
    }
    std::vector<uint8_t> cell[2] = {std::vector<uint8_t>(count), std::vector<uint8_t>(count)};
    add_filtered(syndrome, points.inverse()[0], cell[0]);
    add_filtered(syndrome, points.inverse()[1], cell[1]);

    const bool turned = points.cells().turned;
    const int32_t side = 1 << points.cells().shift;
    const float offset[2] = {static_cast<float>(points.offset()[0]),
                             static_cast<float>(points.offset()[1])};
    std::vector<float> x(2 * count);
    for (size_t t = 0; t < count; ++t) {
        const int32_t first = -cell[0][t] & side;
        const int32_t second = -cell[1][t] & side;
        z[2 * t] = (u[2 * t] ^ (-syndrome[t] & reflection)) + (turned ? first + second : first);
        z[2 * t + 1] = u[2 * t + 1] + (turned ? first - second : second);
        x[2 * t] = static_cast<float>(z[2 * t]) - offset[0];
        x[2 * t + 1] = static_cast<float>(z[2 * t + 1]) - offset[1];
    }
    replace_by_closest(points, points.search(), x.data(), count);
    for (size_t i = 0; i < 2 * count; ++i) {
        z[i] -= static_cast<int32_t>(x[i]);
    }
}

void decode_frame(
    const trellis_constellation& points, const int32_t* z, size_t count, int planes, int32_t* u)
{
    std::vector<uint8_t> cell[2] = {std::vector<uint8_t>(count), std::vector<uint8_t>(count)};
    copy_unless_same(z, 2 * count, u);
    split_into_cells(points.cells(), count, u, cell[0].data(), cell[1].data());
    std::vector<uint8_t> syndrome(count);
    add_filtered(cell[0], points.code().generator[1], syndrome);
    add_filtered(cell[1], points.code().generator[0], syndrome);
    const int32_t reflection = (points.box()[0] - 1) >> planes << planes;
    for (size_t t = 0; t < count; ++t) {
        u[2 * t] ^= -syndrome[t] & reflection;
    }
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(least_power);
VORONOI_KERNEL(least_peaks);

namespace gr::voronoi {

HWY_EXPORT(quantize_frame);
HWY_EXPORT(encode_frame);
HWY_EXPORT(decode_frame);

namespace {

void check_frame(size_t count)
{
    constexpr size_t least = constellation::min_frame_symbols;
    constexpr size_t most = constellation::max_frame_symbols;
    if (count < least || count > most) {
        refuse("a trellis shapes frames of ", least, " to ", most, " symbols, not ", count);
    }
}

} // namespace

void trellis_constellation::quantize(const double* x, size_t count, double* closest) const
{
    check_frame(count);
    std::copy_n(x, 2 * count, closest);
    HWY_DYNAMIC_DISPATCH(quantize_frame)(*this, closest, count);
}

void trellis_constellation::encode(const int32_t* u, size_t count, int planes, int32_t* z) const
{
    check_frame(count);
    HWY_DYNAMIC_DISPATCH(encode_frame)(*this, u, count, planes, z);
}

void trellis_constellation::decode(const int32_t* z, size_t count, int planes, int32_t* u) const
{
    check_frame(count);
    HWY_DYNAMIC_DISPATCH(decode_frame)(*this, z, count, planes, u);
}

} // namespace gr::voronoi
#endif
