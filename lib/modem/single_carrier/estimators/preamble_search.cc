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
using modem::sample;
using modem::search_symbols;

// Phase steps are rounded to this length, so that a preamble's sum fits 16 bits.
constexpr float step_unit = 250;

// For each start, the sum of the phase steps from there on, with the signs of the preamble's.
void correlate_steps(const sample* symbols, sample* sums)
{
    constexpr size_t count = search_symbols + preamble_symbols - 1;
    float parts[2][count];
    for (size_t i = 0; i < count; ++i) {
        const sample step = modem::product(symbols[i + 1], std::conj(symbols[i]));
        parts[0][i] = step.real();
        parts[1][i] = step.imag();
    }
    for_each_vector(count, [&](auto d, size_t i) HWY_ATTR {
        const auto real = hn::LoadU(d, parts[0] + i);
        const auto imag = hn::LoadU(d, parts[1] + i);
        const auto scale =
            hn::Set(d, step_unit) / hn::Sqrt(real * real + imag * imag + hn::Set(d, 1e-30F));
        hn::StoreU(real * scale, d, parts[0] + i);
        hn::StoreU(imag * scale, d, parts[1] + i);
    });
    int16_t steps[2][2][count]; // by part, and as they are or negated
    for (size_t part = 0; part < 2; ++part) {
        for (size_t i = 0; i < count; ++i) {
            steps[part][0][i] = static_cast<int16_t>(parts[part][i]);
            steps[part][1][i] = static_cast<int16_t>(-steps[part][0][i]);
        }
    }
    const auto& signs = modem::preamble();
    size_t offsets[preamble_symbols - 1];
    for (size_t k = 0; k + 1 < preamble_symbols; ++k) {
        offsets[k] = k + (signs[k] == signs[k + 1] ? 0 : count);
    }

    const hn::ScalableTag<int16_t> d;
    const size_t lanes = hn::Lanes(d);
    int16_t totals[2][search_symbols];
    for (size_t part = 0; part < 2; ++part) {
        const auto* both = reinterpret_cast<const int16_t*>(steps[part]);
        for (size_t start = 0; start < search_symbols; start += 8 * lanes) {
            hn::Vec<decltype(d)> sum[8];
            std::fill_n(sum, 8, hn::Zero(d));
            for (const size_t offset : offsets) {
#pragma GCC unroll 8
                for (size_t j = 0; j < 8; ++j) {
                    sum[j] = sum[j] + hn::LoadU(d, both + offset + start + j * lanes);
                }
            }
            for (size_t j = 0; j < 8; ++j) {
                hn::StoreU(sum[j], d, totals[part] + start + j * lanes);
            }
        }
    }
    for (size_t start = 0; start < search_symbols; ++start) {
        sums[start] = sample(totals[0][start], totals[1][start]) / step_unit;
    }
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(correlate_steps);

std::optional<modem::preamble_match> modem::find_preamble(const matched_filter& signal)
{
    // On noise, the squared sum over the number of steps is exponential with mean 1.
    constexpr float detection_threshold = 12 * (preamble_symbols - 1);

    std::optional<preamble_match> best;
    float most = detection_threshold;
    std::array<sample, search_symbols + preamble_symbols> symbols;
    std::array<sample, search_symbols> sums;
    const auto half_symbols = signal.along(0, 0.5, 2 * symbols.size());
    for (const size_t half : {0, 1}) {
        for (size_t i = 0; i < symbols.size(); ++i) {
            symbols[i] = half_symbols[2 * i + half];
        }
        HWY_DYNAMIC_DISPATCH(correlate_steps)(symbols.data(), sums.data());
        for (size_t start = 0; start < search_symbols; ++start) {
            if (std::norm(sums[start]) > most) {
                most = std::norm(sums[start]);
                best = {static_cast<double>(2 * start + half) / 2, std::arg(sums[start]), most};
            }
        }
    }
    return best;
}

} // namespace gr::voronoi
#endif
