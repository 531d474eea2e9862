// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/preamble_search.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/single_carrier/estimators/preamble_search.cc"
#include <hwy/foreach_target.h>

#include "simd/ops-inl.h"

#include <array>
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

using modem::preamble_symbols;
using modem::search_points;

constexpr size_t starts = 2 * modem::search_symbols;
constexpr size_t steps = preamble_symbols - 1;

// Phase steps are rounded to this length, so that a preamble's sum fits 16 bits.
constexpr float step_unit = 250;

// A table has one part of each step, and then a row for each way to add the next three to it or to
// take them off. Four steps of the preamble then cost one look-up.
constexpr size_t row_size = search_points + 32;
using step_table = int16_t[9 * row_size];

// Where in a table the preamble's terms are: those to add, and those to take off.
std::array<std::vector<size_t>, 2> preamble_terms()
{
    const auto& signs = modem::preamble();
    const auto turns = [&](size_t k) -> size_t { return signs[k] == signs[k + 1] ? 0 : 1; };
    std::array<std::vector<size_t>, 2> terms;
    for (size_t k = 0; k < steps;) {
        const size_t count = k + 4 <= steps ? 4 : 1;
        size_t row = count / 4;
        for (size_t i = 1; i < count; ++i) {
            row += (turns(k + i) ^ turns(k)) << (i - 1);
        }
        terms[turns(k)].push_back(row * row_size + 2 * k);
        k += count;
    }
    return terms;
}

// For each start, the sum of the steps from there on, with the signs of the preamble's.
void correlate_part(step_table& table, int16_t* totals)
{
    static const auto terms = preamble_terms();
    const hn::ScalableTag<int16_t> d;
    const size_t lanes = hn::Lanes(d);
    for (size_t i = 0; i < search_points; i += lanes) {
        const auto step = [&](size_t k) HWY_ATTR { return hn::LoadU(d, table + i + 2 * k); };
        const hn::Vec<decltype(d)> own[] = {step(0), step(1), step(2), step(3)};
#pragma GCC unroll 8
        for (size_t way = 0; way < 8; ++way) {
            auto sum = own[0];
            for (size_t k = 1; k < 4; ++k) {
                sum = (way >> (k - 1) & 1U) != 0 ? sum - own[k] : sum + own[k];
            }
            hn::Store(sum, d, table + (way + 1) * row_size + i);
        }
    }
    for (size_t start = 0; start < starts; start += 8 * lanes) {
        hn::Vec<decltype(d)> sum[8];
        std::fill_n(sum, 8, hn::Zero(d));
        for (const size_t side : {1, 0}) {
            for (const size_t offset : terms[side]) {
#pragma GCC unroll 8
                for (size_t j = 0; j < 8; ++j) {
                    const auto term = hn::LoadU(d, table + offset + start + j * lanes);
                    sum[j] = side == 1 ? sum[j] - term : sum[j] + term;
                }
            }
        }
        for (size_t j = 0; j < 8; ++j) {
            hn::StoreU(sum[j], d, totals + start + j * lanes);
        }
    }
}

std::optional<modem::preamble_match> match_preamble(const float* parts)
{
    // On noise, the squared sum over the number of steps is exponential with mean 1.
    constexpr double detection_threshold = 12 * steps;

    alignas(64) step_table table;
    int16_t imaginary[row_size];
    std::fill(table + search_points - 2, table + row_size, 0);
    for_each_vector(search_points - 2, [&](auto d, size_t i) HWY_ATTR {
        hn::Vec<decltype(d)> x, y, next_x, next_y;
        hn::LoadInterleaved2(d, parts + 2 * i, x, y);
        hn::LoadInterleaved2(d, parts + 2 * i + 4, next_x, next_y);
        const auto along = hn::MulAdd(next_x, x, next_y * y);
        const auto across = hn::NegMulAdd(next_x, y, next_y * x);
        const auto power = hn::MulAdd(along, along, hn::MulAdd(across, across, hn::Set(d, 1e-30F)));
        const auto scale = hn::Set(d, step_unit) * hn::ApproximateReciprocalSqrt(power);
        const hn::RebindToSigned<decltype(d)> wide;
        const hn::Rebind<int16_t, decltype(d)> narrow;
        hn::StoreU(hn::DemoteTo(narrow, hn::ConvertTo(wide, along * scale)), narrow, table + i);
        hn::StoreU(hn::DemoteTo(narrow, hn::ConvertTo(wide, across * scale)), narrow,
                   imaginary + i);
    });
    int16_t totals[2][starts];
    correlate_part(table, totals[0]);
    std::copy_n(imaginary, search_points - 2, table);
    correlate_part(table, totals[1]);

    const auto power_at = [&](size_t start) HWY_ATTR {
        return totals[0][start] * totals[0][start] + totals[1][start] * totals[1][start];
    };
    int most = 0;
    for (size_t start = 0; start < starts; ++start) {
        most = std::max(most, power_at(start));
    }
    const double strength = most / double{step_unit * step_unit};
    if (strength <= detection_threshold) {
        return std::nullopt;
    }
    size_t best = 0;
    while (power_at(best) < most) {
        ++best;
    }
    return {
        {static_cast<double>(best) / 2, std::atan2(totals[1][best], totals[0][best]), strength}};
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(match_preamble);

std::optional<modem::preamble_match> modem::find_preamble(const sample* points)
{
    return HWY_DYNAMIC_DISPATCH(match_preamble)(parts_of(points));
}

} // namespace gr::voronoi
#endif
