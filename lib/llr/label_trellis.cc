// SPDX-License-Identifier: GPL-3.0-or-later
#include "llr/label_trellis.h"

#include "bits.h"
#include "lattice/lattice_constellation.h"
#include "lattice/qam.h"
#include "lattice/trellis_constellation.h"
#include "text.h"

#include <cmath>
#include <map>
#include <utility>

namespace gr::voronoi {
namespace {

using section = label_trellis::section;

// Numbers keys in the order in which they first come.
template <class Key>
uint32_t number_of(std::map<Key, uint32_t>& numbers, const Key& key)
{
    return numbers.emplace(key, numbers.size()).first->second;
}

// From the last coordinate down. A state is what the rows taken so far add to the coordinates
// before, modulo the other rows.
std::vector<section> lattice_sections(const triangular_basis& basis, int planes)
{
    using point = std::vector<int32_t>;
    std::vector<section> sections(basis.dimension());
    std::map<point, uint32_t> later{{point(sections.size()), 0}};
    size_t size = 0;
    for (size_t i = sections.size(); i-- > 0;) {
        const int32_t box = basis.rows()[i].mask() + 1;
        std::vector<int64_t> period(sections.size());
        for (period[i] = box; !basis.contains(period);) {
            period[i] *= 2;
        }
        section& own = sections[i];
        own.bits = basis.rows()[i].bits - planes;
        own.side = static_cast<int32_t>(period[i] >> planes);
        own.branches.clear();
        std::map<point, uint32_t> earlier;
        std::map<int32_t, uint32_t> offsets;
        for (const auto& [state, to] : later) {
            for (int32_t turns = 0; turns < period[i] / box; ++turns) {
                point rest = state;
                const int32_t offset = (std::exchange(rest[i], 0) + turns * box) >> planes;
                basis.carry_down(i, -turns, rest.data());
                own.branches.push_back(
                    {number_of(earlier, basis.reduced(rest)), to, number_of(offsets, offset)});
                if (++size + offsets.size() * own.side > label_trellis::max_branches) {
                    refuse("this lattice is too intricate for priors: its trellis has more than ",
                           label_trellis::max_branches, " branches");
                }
            }
        }
        own.offsets.resize(offsets.size());
        for (const auto& [offset, index] : offsets) {
            own.offsets[index] = offset;
        }
        own.states = earlier.size();
        later = std::move(earlier);
    }
    return sections;
}

// The places in its corners are absent.
section cross_section(const qam_plane& part, int planes)
{
    const int32_t columns = part.width >> planes;
    const int32_t rows = part.height >> planes;
    section own{2, floor_log2(columns) + floor_log2(rows), 3 * columns / 4};
    own.origin[0] = part.outer[0].low >> planes;
    own.origin[1] = part.outer[1].low >> planes;
    own.labels.assign(static_cast<size_t>(own.side) * own.side, label_trellis::absent);
    for (int32_t x = 0; x < columns; ++x) {
        for (int32_t y = 0; y < rows; ++y) {
            const auto z = part.encode({x << planes, y << planes}, planes);
            own.labels[((z.x >> planes) - own.origin[0]) * own.side + (z.y >> planes) -
                       own.origin[1]] = static_cast<int32_t>(to_gray(x) * rows + to_gray(y));
        }
    }
    return own;
}

std::vector<section> qam_sections(const qam_constellation& points, int planes)
{
    const auto prior = points.prior();
    if (!prior.empty() && planes > 0) {
        refuse("priors on ", points.name(), " need Gray labels");
    }
    std::vector<section> sections;
    for (const qam_plane& part : points.parts()) {
        if (part.is_cross()) {
            sections.push_back(cross_section(part, planes));
        } else {
            sections.insert(sections.end(), 2,
                            {1, floor_log2(part.width) - planes, part.width >> planes});
        }
    }
    for (size_t i = 0; i < prior.size(); ++i) {
        for (const double chance : prior[i]) {
            sections[i].log_prior.push_back(static_cast<float>(std::log(chance)));
        }
    }
    return sections;
}

// An offset is a cell's two parities and the syndrome bit, which is the label's first. A state
// holds what earlier cells add to the coming syndrome bits.
section syndrome_section(const trellis_constellation& points, int planes)
{
    section own{2, points.bits() - 2 * planes, 4 << (points.cells().shift - planes)};
    const int32_t area = own.side * own.side;
    own.offsets.resize(8);
    own.labels.assign(own.offsets.size() * area, label_trellis::absent);
    for (int32_t place = 0; place < area; ++place) {
        const auto at =
            points.cells().locate(place / own.side << planes, place % own.side << planes);
        const uint32_t label = to_gray(at.place[0] >> planes) * (points.box()[1] >> planes) +
                               to_gray(at.place[1] >> planes);
        for (const int syndrome : {0, 1}) {
            const int offset = (at.cell[0] & 1) + 2 * (at.cell[1] & 1) + 4 * syndrome;
            own.offsets[offset] = offset * area;
            own.labels[offset * area + place] = static_cast<int32_t>(label) | syndrome
                                                                                  << (own.bits - 1);
        }
    }
    const convolutional_code& code = points.code();
    own.states = size_t{1} << code.memory;
    own.branches.clear();
    for (uint32_t state = 0; state < own.states; ++state) {
        for (uint32_t cell = 0; cell < 4; ++cell) {
            const uint32_t sums =
                state ^ (cell & 1) * code.generator[1] ^ (cell >> 1) * code.generator[0];
            own.branches.push_back({state, sums >> 1, cell + 4 * (sums & 1)});
        }
    }
    return own;
}

} // namespace

label_trellis::label_trellis(const labeling& labels)
{
    const constellation* points = labels.points().get();
    if (const auto* lattice = dynamic_cast<const lattice_constellation*>(points)) {
        sections = lattice_sections(lattice->basis(), labels.planes());
    } else if (const auto* qam = dynamic_cast<const qam_constellation*>(points)) {
        sections = qam_sections(*qam, labels.planes());
    } else if (const auto* trellis = dynamic_cast<const trellis_constellation*>(points)) {
        sections = {syndrome_section(*trellis, labels.planes())};
    } else {
        refuse(points->name(), " takes no priors");
    }
}

} // namespace gr::voronoi
