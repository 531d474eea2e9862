// SPDX-License-Identifier: GPL-3.0-or-later
// Which demodulator serves which level.
#include "llr/demodulator.h"

#include "lattice/lattice_constellation.h"
#include "lattice/refined_constellation.h"
#include "lattice/trellis_constellation.h"
#include "text.h"

namespace gr::voronoi {

std::unique_ptr<demodulator>
make_demodulator(const labeling& labels, size_t level, const demodulator_settings& settings)
{
    if (labels.is_top(level)) {
        return labels.points()->make_top_demodulator(labels, settings);
    }
    if (labels.step(level) != nullptr) {
        return make_coset_demodulator(labels, level, settings.mode);
    }
    if (labels.widths(level)[0] == 1 && settings.mode == receiver_mode::best) {
        return make_parity_demodulator(labels, level);
    }
    return make_coordinate_demodulator(labels, level, settings);
}

std::unique_ptr<demodulator>
constellation::make_top_demodulator(const labeling& /*labels*/,
                                    const demodulator_settings& /*settings*/) const
{
    refuse(name(), " has no LLRs for its top level");
}

std::unique_ptr<demodulator>
qam_constellation::make_top_demodulator(const labeling& labels,
                                        const demodulator_settings& settings) const
{
    return is_square() ? make_coordinate_demodulator(labels, labels.levels() - 1, settings)
                       : make_cross_demodulator(*this, labels.planes(), settings.mode);
}

// The paper defines no LLRs under a prior, for a trellis, or for a top level above coset levels.

std::unique_ptr<demodulator>
refined_constellation::make_top_demodulator(const labeling& labels,
                                            const demodulator_settings& /*settings*/) const
{
    return make_prior_demodulator(labels);
}

std::unique_ptr<demodulator>
trellis_constellation::make_top_demodulator(const labeling& labels,
                                            const demodulator_settings& /*settings*/) const
{
    return make_trellis_demodulator(*this, labels.planes());
}

std::unique_ptr<demodulator>
lattice_constellation::make_top_demodulator(const labeling& labels,
                                            const demodulator_settings& settings) const
{
    return settings.mode == receiver_mode::paper && labels.planes() == 0
               ? make_ball_demodulator(*this, settings)
               : make_flip_demodulator(*this, labels.planes());
}

} // namespace gr::voronoi
