// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/triangular_basis.cc"
#include <hwy/foreach_target.h>

#include "bits.h"
#include "lattice/triangular_basis.h"
#include "simd/ops-inl.h"
#include "simd/transpose.h"
#include "text.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

void reduce_symbols(const triangular_basis& basis, const int32_t* z, size_t count, int32_t* u)
{
    const hn::ScalableTag<int32_t> d;
    const hn::RebindToUnsigned<decltype(d)> wrapping;
    constexpr size_t lanes = hn::MaxLanes(hn::ScalableTag<int32_t>());
    constexpr size_t tile = 64;
    const size_t n = basis.dimension();
    HWY_ALIGN uint32_t v[max_dimension * tile] = {};
    for (size_t first = 0; first < count; first += tile, z += tile * n, u += tile * n) {
        const size_t symbols = std::min(tile, count - first);
        transpose(reinterpret_cast<const uint32_t*>(z), n, symbols, n, v, tile);
        for (size_t i = n; i-- > 0;) {
            const auto& row = basis.rows()[i];
            hn::Vec<decltype(wrapping)> carries[tile / lanes];
            for (size_t t = 0; t < tile; t += lanes) {
                const auto value = hn::Load(wrapping, v + i * tile + t);
                carries[t / lanes] =
                    hn::BitCast(wrapping, hn::ShiftRightSame(hn::BitCast(d, value), row.bits));
                hn::Store(hn::And(value, hn::Set(wrapping, row.mask())), wrapping,
                          v + i * tile + t);
            }
            for (const auto [column, value] : row.below_diagonal) {
                uint32_t* rest = v + column * tile;
                for (size_t t = 0; t < tile; t += lanes) {
                    const auto change = carries[t / lanes] * hn::Set(wrapping, value);
                    hn::Store(hn::Load(wrapping, rest + t) - change, wrapping, rest + t);
                }
            }
        }
        transpose(v, tile, n, symbols, reinterpret_cast<uint32_t*>(u), n);
    }
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(reduce_symbols);

triangular_basis::triangular_basis(const matrix& generators)
    : d_generator(hermite_normal_form(generators))
{
    for (size_t i = 0; i < d_generator.size(); ++i) {
        row& added = d_rows.emplace_back(row{floor_log2(d_generator[i][i]), {}});
        for (size_t column = 0; column < i; ++column) {
            if (d_generator[i][column] != 0) {
                added.below_diagonal.push_back(
                    {static_cast<int>(column), static_cast<uint32_t>(d_generator[i][column])});
            }
        }
    }
    // Checked row by row, each test relies only on the rows that have passed it.
    for (size_t i = 0; i < dimension(); ++i) {
        std::vector<int64_t> axis(dimension());
        axis[i] = max_period;
        if (!contains(axis)) {
            refuse("the lattice is too coarse: it must repeat within ", max_period,
                   " along every axis");
        }
    }
}

std::vector<int32_t> triangular_basis::box() const
{
    std::vector<int32_t> sides;
    for (const row& current : d_rows) {
        sides.push_back(1 << current.bits);
    }
    return sides;
}

void triangular_basis::reduce(const int32_t* z, size_t count, int32_t* u) const
{
    HWY_DYNAMIC_DISPATCH(reduce_symbols)(*this, z, count, u);
}

std::vector<int32_t> triangular_basis::reduced(std::vector<int32_t> v) const
{
    for (size_t i = dimension(); i-- > 0;) {
        carry_down(i, v[i] >> d_rows[i].bits, v.data());
        v[i] &= d_rows[i].mask();
    }
    return v;
}

bool triangular_basis::contains(const std::vector<int64_t>& point) const
{
    return reduced({point.begin(), point.end()}) == std::vector<int32_t>(dimension());
}

} // namespace gr::voronoi
#endif
