// SPDX-License-Identifier: GPL-3.0-or-later
#include "lattice/qam.h"

#include "bits.h"
#include "lattice/rounding.h"
#include "text.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace gr::voronoi {
namespace {

using point = qam_plane::point;

// Applies `move` to the magnitudes of a block's position, counted in odd numbers from the centre.
// Its last argument is half the height of the rectangle's upper half.
template <class Move>
point move_block(const qam_plane& plane, point from, int planes, Move move)
{
    const int32_t columns = plane.width >> planes;
    const int32_t rows = plane.height >> planes;
    const int32_t x = 2 * (from.x >> planes) + 1 - columns;
    const int32_t y = 2 * (from.y >> planes) + 1 - rows;
    const point to = move(std::abs(x), std::abs(y), rows / 2);
    const int32_t step = 1 << planes;
    return {from.x + ((x < 0 ? -to.x : to.x) - x) / 2 * step,
            from.y + ((y < 0 ? -to.y : to.y) - y) / 2 * step};
}

// Ranges begin and end with whole blocks, so the low bits can stay.
int32_t clamp_block(int32_t z, qam_plane::range range, int32_t step)
{
    const int32_t residue = z & (step - 1);
    return std::min(std::max(z - residue, range.low), range.high + 1 - step) + residue;
}

void store(point value, int32_t* coordinates)
{
    coordinates[0] = value.x;
    coordinates[1] = value.y;
}

} // namespace

qam_plane::qam_plane(int bits) : width(1 << (bits + 1) / 2), height(1 << bits / 2), outer{}, inner{}
{
    const int32_t arm = is_cross() ? height / 4 : 0;
    outer[0] = {arm, width - 1 - arm};
    inner[0] = {2 * arm, width - 1 - 2 * arm};
    outer[1] = {-arm, height - 1 + arm};
    inner[1] = {0, height - 1};
}

point qam_plane::encode(point u, int planes) const
{
    if (!is_cross() || outer[0].holds(u.x)) {
        return u;
    }
    return move_block(*this, u, planes, [](int32_t x, int32_t y, int32_t s) {
        return y > s ? point{x - 2 * s, 4 * s - y} : point{4 * s - x, y + 2 * s};
    });
}

point qam_plane::decode(point z, int planes) const
{
    if (inner[1].holds(z.y)) {
        return z;
    }
    return move_block(*this, z, planes, [](int32_t x, int32_t y, int32_t s) {
        return x > s ? point{x + 2 * s, 4 * s - y} : point{4 * s - x, y - 2 * s};
    });
}

qam_constellation::qam_constellation(std::string name, const std::vector<int>& bits_of_planes)
    : constellation(std::move(name), {}, {})
{
    for (const int bits : bits_of_planes) {
        const qam_plane& part = d_parts.emplace_back(bits);
        for (const int32_t side : {part.width, part.height}) {
            d_box.push_back(side);
            d_offset.push_back((side - 1) / 2.0);
        }
        d_energy += ((part.is_cross() ? 31.0 / 32 : 1.0) * (1 << bits) - 1) / 6;
    }
    while (d_low.size() < 256) {
        for (const qam_plane& part : d_parts) {
            d_low.insert(d_low.end(), {part.outer[0].low, part.outer[1].low});
            d_high.insert(d_high.end(), {part.outer[0].high, part.outer[1].high});
        }
    }
}

template <class Visit>
void qam_constellation::for_each_cross(size_t count, Visit visit) const
{
    const size_t n = dimension();
    const size_t tile = 128 * n; // stays in the cache from one part to the next
    for (size_t first = 0; first < count * n; first += tile) {
        const size_t end = std::min(first + tile, count * n);
        for (size_t index = 0; index < d_parts.size(); ++index) {
            const qam_plane part = d_parts[index]; // a copy, which no output can alias
            for (size_t i = first + 2 * index; part.is_cross() && i < end; i += n) {
                visit(part, i);
            }
        }
    }
}

bool qam_constellation::is_square() const
{
    return std::none_of(d_parts.begin(), d_parts.end(), std::mem_fn(&qam_plane::is_cross));
}

void qam_constellation::require_square() const
{
    if (!is_square()) {
        refuse(d_name, " has a cross shape, which no shaping lattice gives");
    }
}

int qam_constellation::max_planes() const
{
    int planes = 31;
    for (const qam_plane& part : d_parts) {
        planes = std::min(planes, floor_log2(part.height) - (part.is_cross() ? 2 : 0));
    }
    return planes;
}

matrix qam_constellation::generator() const
{
    require_square();
    matrix rows(dimension(), std::vector<int64_t>(dimension()));
    for (size_t i = 0; i < dimension(); ++i) {
        rows[i][i] = d_box[i];
    }
    return rows;
}

void qam_constellation::quantize(const double* x, size_t count, double* closest) const
{
    require_square();
    for (size_t i = 0; i < count * dimension(); ++i) {
        const double side = d_box[i % dimension()];
        closest[i] = side * std::nearbyint(x[i] / side);
    }
}

void qam_constellation::encode(const int32_t* u, size_t count, int planes, int32_t* z) const
{
    copy_unless_same(u, count * dimension(), z);
    for_each_cross(count, [=](const qam_plane& part, size_t i) {
        store(part.encode({z[i], z[i + 1]}, planes), z + i);
    });
}

void qam_constellation::decode(const int32_t* z, size_t count, int planes, int32_t* u) const
{
    copy_unless_same(z, count * dimension(), u);
    // Listing the points in the folded arms first spares a branch that cannot be predicted.
    std::vector<size_t> folded(is_square() ? 0 : count * d_parts.size() + 1);
    size_t* end = folded.data();
    for_each_cross(count, [&end, u](const qam_plane& part, size_t i) {
        *end = i;
        end += part.inner[1].holds(u[i + 1]) ? 0 : 1;
    });
    std::for_each(folded.data(), end, [&](size_t i) {
        store(d_parts[i / 2 % d_parts.size()].decode({u[i], u[i + 1]}, planes), u + i);
    });
}

void qam_constellation::decide(
    const float* y, const int32_t* coset, size_t count, int planes, int32_t* z) const
{
    const int32_t step = 1 << planes;
    const size_t values = count * dimension();
    for (size_t first = 0; first < values; first += d_low.size()) {
        round_to_cosets(y + first, coset + first, std::min(d_low.size(), values - first), planes,
                        d_low.data(), d_high.data(), z + first);
    }
    // From a missing corner, the nearest point is in one of the two arms beside it.
    for_each_cross(count, [=](const qam_plane& part, size_t i) {
        if ((part.inner[0].holds(z[i]) ? 1 : 0) + (part.inner[1].holds(z[i + 1]) ? 1 : 0) > 0) {
            return;
        }
        const auto distance = [&](point p) {
            const float dx = y[i] - static_cast<float>(p.x);
            const float dy = y[i + 1] - static_cast<float>(p.y);
            return dx * dx + dy * dy;
        };
        const point wide{z[i], clamp_block(z[i + 1], part.inner[1], step)};
        const point tall{clamp_block(z[i], part.inner[0], step), z[i + 1]};
        store(distance(tall) < distance(wide) ? tall : wide, z + i);
    });
}

void qam_constellation::row_ends(const float* y, size_t count, int32_t* low, int32_t* high) const
{
    const size_t values = count * dimension();
    for (size_t first = 0; first < values; first += d_low.size()) {
        std::copy_n(d_low.begin(), std::min(d_low.size(), values - first), low + first);
        std::copy_n(d_high.begin(), std::min(d_low.size(), values - first), high + first);
    }
    // Of two coordinates, the one farther from the centre may lie in an arm, and then shortens the
    // other's run.
    for_each_cross(count, [=](const qam_plane& part, size_t i) {
        const float half = static_cast<float>(part.height) / 2;
        const float across = std::abs(y[i] - (2 * half - 0.5F));
        const float up = std::abs(y[i + 1] - (half - 0.5F));
        const int32_t arm = part.height / 4;
        const int32_t cut_x = arm & -static_cast<int32_t>(up > std::max(across, half));
        const int32_t cut_y =
            arm & -static_cast<int32_t>(across > half) & -static_cast<int32_t>(across >= up);
        low[i] += cut_x;
        high[i] -= cut_x;
        low[i + 1] += cut_y;
        high[i + 1] -= cut_y;
    });
}

} // namespace gr::voronoi
