// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/labeling.h>

#include "bits.h"
#include "labeling/gray_fields.h"
#include "labeling/partition.h"
#include "text.h"

#include <algorithm>
#include <numeric>

namespace gr::voronoi {

labeling::labeling(constellation::sptr points,
                   std::vector<int> planes,
                   std::vector<std::shared_ptr<const partition>> steps)
    : d_points(std::move(points)), d_planes(std::move(planes)), d_steps(std::move(steps)),
      d_coset_levels(d_steps.empty() ? d_planes.size() - 1 : d_steps.size())
{
    if (d_planes.back() > required(d_points, "the constellation")->max_planes()) {
        refuse(d_points->name(), " is too small to be partitioned down to 2^", d_planes.back(),
               " Z^n; its limit is 2^", d_points->max_planes());
    }
    for (size_t level = 0; level <= d_coset_levels; ++level) {
        if (step(level) != nullptr) {
            d_level_bits.push_back(step(level)->bits());
            continue;
        }
        const auto fields = widths(level);
        if (const int bits = std::accumulate(fields.begin(), fields.end(), 0); bits > 0) {
            d_level_bits.push_back(bits);
        }
    }
}

labeling::sptr labeling::moved_to(const constellation::sptr& points) const
{
    return std::make_shared<labeling>(points, d_planes, d_steps);
}

// The paper's Section III-B.
labeling::sptr labeling::gray(const constellation::sptr& points)
{
    return std::make_shared<labeling>(labeling(points, {0}, {}));
}

// The paper's Section III-D, with the coset representatives of (23).
labeling::sptr labeling::hybrid(const constellation::sptr& points, const std::vector<int>& planes)
{
    std::vector<int> bounds{0};
    bounds.insert(bounds.end(), planes.begin(), planes.end());
    if (planes.empty() ||
        std::adjacent_find(bounds.begin(), bounds.end(), std::greater_equal<>()) != bounds.end()) {
        refuse("hybrid labels need planes 0 < p1 < ... < pq, not (", join(planes), ")");
    }
    return std::make_shared<labeling>(labeling(points, bounds, {}));
}

// The paper's Section III-C, on the chain (14).
labeling::sptr labeling::set_partition(const constellation::sptr& points,
                                       const std::vector<partition_step>& chain)
{
    const size_t n = required(points, "the constellation")->dimension();
    std::vector<std::shared_ptr<const partition>> steps;
    triangular_basis lattice(cubic_lattice(n, 0));
    for (const partition_step& next : chain) {
        steps.push_back(std::make_shared<partition>(lattice, next, steps.size() + 1));
        lattice = steps.back()->sublattice();
    }
    const int planes = lattice.rows()[0].bits;
    if (planes < 1 || planes > max_partition_planes ||
        lattice.generator() != cubic_lattice(n, planes)) {
        refuse("a chain must end in 2^p Z^", n, " with p from 1 to ", max_partition_planes);
    }
    return std::make_shared<labeling>(labeling(points, {0, planes}, steps));
}

labeling::sptr make_labeling(const constellation::sptr& points,
                             const std::string& kind,
                             const std::optional<std::vector<int>>& planes)
{
    if (kind == "hybrid") {
        return labeling::hybrid(points, planes.value_or(std::vector{1}));
    }
    if (kind == "sp") {
        if (planes && planes->size() > 1) {
            refuse("set partitioning takes one number of planes, or else a chain");
        }
        const size_t n = required(points, "the constellation")->dimension();
        return labeling::set_partition(
            points, built_in_chain(n, planes && !planes->empty() ? planes->front() : 1));
    }
    if (kind != "gray") {
        refuse("labels are 'gray', 'hybrid' or 'sp', not '", kind, "'");
    }
    if (planes) {
        refuse("Gray labels have no planes");
    }
    return labeling::gray(points);
}

std::string labeling::kind() const
{
    if (d_coset_levels == 0) {
        return "gray";
    }
    return d_steps.empty() ? "hybrid" : "sp";
}

std::optional<int> labeling::planes_below(size_t level) const
{
    if (is_top(level)) {
        return planes();
    }
    if (d_steps.empty() || level == 0) {
        return d_planes.at(level);
    }
    return {};
}

std::vector<int> labeling::widths(size_t level) const
{
    std::vector<int> fields;
    for (const int32_t side : d_points->box()) {
        fields.push_back(is_top(level) ? floor_log2(side) - planes()
                                       : d_planes.at(level + 1) - d_planes[level]);
    }
    return fields;
}

const partition* labeling::step(size_t level) const
{
    return level < d_steps.size() ? d_steps[level].get() : nullptr;
}

std::vector<partition_step> labeling::chain() const
{
    std::vector<partition_step> steps;
    for (const auto& split : d_steps) {
        steps.push_back({split->sublattice().generator(), split->representatives()});
    }
    return steps;
}

// A level at a time, the paper's Algorithm 1 for a set partition and Algorithm 3 for hybrid labels.
// The top level is (21) and (22).
void labeling::add_level(size_t level, const uint8_t* bits, size_t count, int32_t* u) const
{
    const partition* split = step(level);
    if (split == nullptr) {
        add_gray_fields(widths(level), planes_below(level).value(), bits, count, u);
        return;
    }
    const int64_t mask = (1 << planes()) - 1;
    for (size_t symbol = 0; symbol < count; ++symbol, bits += split->bits()) {
        for (const int64_t entry : split->representatives()[read_bits(bits, split->bits())]) {
            *u = static_cast<int32_t>((*u + entry) & mask);
            ++u;
        }
    }
}

// The paper's Algorithms 2 and 4. The top level is (19).
void labeling::read_level(size_t level, const int32_t* u, size_t count, uint8_t* bits) const
{
    if (step(level) == nullptr) {
        read_gray_fields(widths(level), planes_below(level).value(), u, count, bits);
        return;
    }
    const size_t n = d_points->dimension();
    for (size_t symbol = 0; symbol < count; ++symbol, u += n, bits += d_level_bits[level]) {
        int32_t rest[max_dimension];
        std::copy_n(u, n, rest);
        for (size_t earlier = 0; earlier < level; ++earlier) {
            const auto& point = d_steps[earlier]->representatives()[d_steps[earlier]->label(rest)];
            std::transform(rest, rest + n, point.begin(), rest, std::minus<>());
        }
        write_bits(d_steps[level]->label(rest), d_level_bits[level], bits);
    }
}

} // namespace gr::voronoi
