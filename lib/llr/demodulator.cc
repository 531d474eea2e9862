// SPDX-License-Identifier: GPL-3.0-or-later
// Which demodulator serves which level.
#include "llr/demodulator.h"

#include "lattice/lattice_constellation.h"
#include "lattice/refined_constellation.h"
#include "lattice/trellis_constellation.h"
#include "text.h"

namespace gr::voronoi {
namespace {

// The paper defines no LLRs under a prior, for a trellis, or for a top level above coset levels.
std::unique_ptr<demodulator> top_demodulator(const labeling& labels,
                                             const demodulator_settings& settings)
{
    const constellation* points = labels.points().get();
    if (const auto* lattice = dynamic_cast<const lattice_constellation*>(points)) {
        return settings.mode == receiver_mode::paper && labels.planes() == 0
                   ? make_ball_demodulator(*lattice, settings)
                   : make_flip_demodulator(*lattice, labels.planes());
    }
    if (const auto* trellis = dynamic_cast<const trellis_constellation*>(points)) {
        return make_trellis_demodulator(*trellis, labels.planes());
    }
    if (dynamic_cast<const refined_constellation*>(points) != nullptr) {
        return make_prior_demodulator(labels);
    }
    if (const auto* qam = dynamic_cast<const qam_constellation*>(points)) {
        return qam->is_square() ? make_coordinate_demodulator(labels, labels.levels() - 1, settings)
                                : make_cross_demodulator(labels, settings.mode);
    }
    refuse(points->name(), " has no LLRs for its top level");
}

} // namespace

std::unique_ptr<demodulator>
make_demodulator(const scheme& scheme, size_t level, receiver_mode mode)
{
    const labeling& labels = *scheme.labels();
    const demodulator_settings settings{mode, scheme.options().ball_radius2,
                                        static_cast<float>(scheme.options().ball_default)};
    if (labels.is_top(level)) {
        return top_demodulator(labels, settings);
    }
    if (labels.step(level) != nullptr) {
        return make_coset_demodulator(labels, level, mode);
    }
    if (labels.widths(level)[0] == 1 && mode == receiver_mode::best) {
        return make_parity_demodulator(labels, level);
    }
    return make_coordinate_demodulator(labels, level, settings);
}

} // namespace gr::voronoi
