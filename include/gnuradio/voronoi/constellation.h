// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::voronoi {

//! Rows are basis vectors.
using matrix = std::vector<std::vector<int64_t>>;

//! What a trellis's search keeps low: the mean power, or the peaks of the modem's waveform.
enum class shaping_goal { power, peak };

/*!
 * A set of points x = z - a, with z on the integer grid and a the offset. Immutable.
 *
 * Each point has a label vector u in the box 0 <= u < h. Arrays hold `count` symbols of dimension()
 * values each. `planes` is the number of low bits of each coordinate in which z and u must agree.
 * encode() and decode() may work in place. A trellis constellation treats the symbols of one call
 * as one frame.
 */
class VORONOI_API constellation
{
public:
    using sptr = std::shared_ptr<constellation>;

    //! For constellations that shape whole frames.
    static constexpr size_t min_frame_symbols = 32;
    static constexpr size_t max_frame_symbols = size_t{1} << 18;

    virtual ~constellation() = default;

    const std::string& name() const { return d_name; }
    size_t dimension() const { return d_box.size(); }
    int bits() const;
    const std::vector<int32_t>& box() const { return d_box; }
    const std::vector<double>& offset() const { return d_offset; }

    //! The mean of |x|^2.
    double energy() const { return d_energy; }

    //! The variance and the third central moment of |x|^2, for Voronoi constellations.
    const std::array<double, 2>& energy_spread() const { return d_energy_spread; }

    //! The factor from x to samples of unit power.
    double scale() const;

    //! The largest `planes` that this constellation allows.
    virtual int max_planes() const = 0;

    //! True for Voronoi constellations, whose labels repeat over the whole grid; false for QAM.
    virtual bool wraps() const { return true; }
    virtual bool shapes_whole_frames() const { return false; }

    virtual shaping_goal shaping() const { return shaping_goal::power; }

    //! The same labels, with points chosen for this goal. Null for all but a trellis.
    virtual sptr shaped_for(shaping_goal /*goal*/) const { return nullptr; }

    //! For each coordinate, the probability of each u. Empty where all labels are equally likely.
    virtual std::vector<std::vector<double>> prior() const { return {}; }

    //! The shaping lattice's basis, in lower-triangular Hermite normal form.
    virtual matrix generator() const = 0;

    //! Q: the closest points of the shaping lattice.
    virtual void quantize(const double* x, size_t count, double* closest) const = 0;

    //! g, plus the offset.
    virtual void encode(const int32_t* u, size_t count, int planes, int32_t* z) const = 0;

    //! w, after rounding.
    virtual void decode(const int32_t* z, size_t count, int planes, int32_t* u) const = 0;

    //! The z closest to y = x + a + noise among those that equal `coset` in their low `planes`
    //! bits.
    virtual void
    decide(const float* y, const int32_t* coset, size_t count, int planes, int32_t* z) const;

    //! For each coordinate, where its row of points ends near y. A Voronoi constellation's never
    //! do.
    virtual void row_ends(const float* y, size_t count, int32_t* low, int32_t* high) const;
    virtual bool has_fixed_row_ends() const { return true; }

    //! Every label in order, or past 2^`exact_bits` of them a fixed pseudo-random choice.
    std::vector<int32_t> sample_labels(int exact_bits) const;

protected:
    constellation(std::string name, std::vector<int32_t> box, std::vector<double> offset);

    void measure_energy();

    std::string d_name;
    std::vector<int32_t> d_box;
    std::vector<double> d_offset;
    double d_energy = 0;
    std::array<double, 2> d_energy_spread{};
};

constexpr int default_trellis_states = 256;

struct constellation_options {
    std::vector<double> offset; //!< empty for the default; lattices only
    int states = 0;             //!< of a trellis: 4 to 1024, or 0 for the default
};

//! "d4-M", "e8-M", "bw16-M", "leech-M" (M bits a symbol), "trellis-B", "qam-POINTS" or "tdhq-M".
//! "+P" after a lattice or a trellis puts P planes below it, as the kind "fading" has them.
VORONOI_API constellation::sptr make_constellation(const std::string& name,
                                                   const constellation_options& options = {});

//! Every name that make_constellation() takes, but for those with "+P".
VORONOI_API std::vector<std::string> constellation_names();

//! Z^n over any lattice of up to 24 dimensions whose determinant is a power of two.
VORONOI_API constellation::sptr make_lattice_constellation(const matrix& generator,
                                                           const std::vector<double>& offset = {});

//! The offset of least energy that centroid iteration finds, for lattices of up to 2^16 points.
VORONOI_API std::vector<double> optimize_offset(const constellation& points, int starts = 8);

//! The lower-triangular basis, with 0 <= G[i][j] < G[j][j], of the lattice that the rows span.
VORONOI_API matrix hermite_normal_form(const matrix& rows);

} // namespace gr::voronoi
