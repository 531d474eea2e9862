// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/constellation.h>

#include <optional>

namespace gr::voronoi {

//! One step of a partition chain.
struct partition_step {
    matrix sublattice;      //!< generators
    matrix representatives; //!< of the cosets, in the order of their labels; empty for a default
};

class partition;

/*!
 * The map f between the bits of a symbol and its label vector u. Immutable.
 *
 * The bits form levels. The coset levels together choose u mod 2^planes(). The top level, which is
 * absent if no bits are left for it, holds the rest of each coordinate in the reflected Gray code.
 * Bits are one a byte, coordinate by coordinate, most significant first.
 */
class VORONOI_API labeling
{
public:
    using sptr = std::shared_ptr<labeling>;

    //! The top level alone.
    static sptr gray(const constellation::sptr& points);

    //! The chain Z^n / 2^p1 Z^n / ... / 2^pq Z^n.
    static sptr hybrid(const constellation::sptr& points, const std::vector<int>& planes = {1});

    //! Any nested chain that starts below Z^n and ends in 2^p Z^n.
    static sptr set_partition(const constellation::sptr& points,
                              const std::vector<partition_step>& chain);

    const constellation::sptr& points() const { return d_points; }

    //! The same labels on a constellation with the same box.
    sptr moved_to(const constellation::sptr& points) const;

    //! "gray", "hybrid" or "sp".
    std::string kind() const;
    int planes() const { return d_planes.back(); }
    size_t levels() const { return d_level_bits.size(); }
    const std::vector<int>& level_bits() const { return d_level_bits; }
    bool is_top(size_t level) const { return level == d_coset_levels; }

    //! The p for which the earlier levels fix exactly u mod 2^p, if there is one.
    std::optional<int> planes_below(size_t level) const;

    //! The bits that each coordinate has in a level other than a set partition's coset level.
    std::vector<int> widths(size_t level) const;

    //! A set partition's step, or null.
    const partition* step(size_t level) const;
    std::vector<partition_step> chain() const;

    //! Adds a level to `u`, which starts as zeros and takes the levels in order.
    void add_level(size_t level, const uint8_t* bits, size_t count, int32_t* u) const;
    void read_level(size_t level, const int32_t* u, size_t count, uint8_t* bits) const;

    labeling(constellation::sptr points,
             std::vector<int> planes,
             std::vector<std::shared_ptr<const partition>> steps);

private:
    constellation::sptr d_points;
    std::vector<int> d_planes; // 0, p1, ..., pq; or 0, p for a set partition
    std::vector<std::shared_ptr<const partition>> d_steps;
    size_t d_coset_levels;
    std::vector<int> d_level_bits;
};

//! "gray", "hybrid" or "sp" labels, the last on the built-in chain. By default they have one plane.
VORONOI_API labeling::sptr make_labeling(const constellation::sptr& points,
                                         const std::string& kind,
                                         const std::optional<std::vector<int>>& planes = {});

/*!
 * The lattices below Z^n, for as long as they contain 2^planes Z^n, and then that one.
 *
 *     n = 2, 4:  Dn / 2Zn / 2Dn / 4Zn / ...
 *     n = 8:     D8 / E8 R / 2E8 / 2E8 R / ...
 *     n = 16:    D16 / H16 / BW16 / BW16 R / 2BW16 / ...
 */
VORONOI_API std::vector<partition_step> built_in_chain(size_t n, int planes);

} // namespace gr::voronoi
