#include "llr/demodulator.h"

#include "lattice/lattice_constellation.h"
#include "lattice/qam.h"
#include "lattice/trellis_constellation.h"

namespace gr::voronoi {

std::unique_ptr<demodulator>
make_demodulator(const scheme& design, size_t level, receiver_mode mode)
{
    const labeling& labels = *design.labels();
    const constellation* points = design.points().get();
    const auto* qam = dynamic_cast<const qam_constellation*>(points);
    if (labels.step(level) != nullptr) {
        return make_coset_demodulator(labels, level, mode);
    }
    if (!labels.is_top(level) && labels.widths(level)[0] == 1 && mode == receiver_mode::best) {
        return make_parity_demodulator(design, level);
    }
    if (!labels.is_top(level) || (qam != nullptr && qam->is_square())) {
        return make_coordinate_demodulator(design, level, mode);
    }
    if (qam != nullptr) {
        return make_cross_demodulator(*qam, labels.planes(), mode);
    }
    // The paper defines no LLRs for a trellis or for a top level above coset levels.
    if (const auto* trellis = dynamic_cast<const trellis_constellation*>(points)) {
        return make_trellis_demodulator(*trellis, labels.planes());
    }
    if (mode == receiver_mode::paper && level == 0) {
        return make_ball_demodulator(design);
    }
    return make_flip_demodulator(dynamic_cast<const lattice_constellation&>(*points),
                                 labels.planes());
}

} // namespace gr::voronoi
