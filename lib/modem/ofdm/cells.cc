// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/cells.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/spectrum.h"

#include <cmath>

namespace gr::voronoi::modem::ofdm {
namespace {

bool holds(const std::vector<sample>& samples, ptrdiff_t first, size_t count)
{
    return first >= 0 && first + count <= samples.size();
}

} // namespace

cells demodulate(const numerology& sizes,
                 const section& run,
                 const std::vector<sample>& samples,
                 ptrdiff_t start)
{
    cells received(sizes.carriers, run.symbols());
    fft transform(sizes.size);
    const size_t early = sizes.prefix / 2;
    const size_t below = sizes.carriers / 2;
    const auto scaled = [scale = 1 / std::sqrt(static_cast<float>(sizes.size))](sample bin) {
        return scale * bin;
    };
    for (size_t symbol = 0; symbol < received.columns; ++symbol) {
        const ptrdiff_t first =
            start + static_cast<ptrdiff_t>(symbol * sizes.symbol() + sizes.prefix - early);
        if (!holds(samples, first, sizes.size)) {
            continue;
        }
        const sample* window = &samples[first];
        std::rotate_copy(window, window + early, window + sizes.size, transform.values());
        transform.to_bins();
        const sample* bins = transform.bins();
        std::transform(bins + sizes.size - below, bins + sizes.size, &received(0, symbol), scaled);
        std::transform(bins, bins + sizes.carriers - below, &received(below, symbol), scaled);
    }
    return received;
}

cells gains_at_pilots(const section& run, const cells& received)
{
    cells gains(run.rounds, run.teeth);
    const auto known = known_values(run.pilots());
    for (size_t round = 0; round < run.rounds; ++round) {
        for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
            gains(round, tooth) =
                product(received(run.tooth_at(tooth), run.symbol_of(tooth, round)),
                        std::conj(known[round * run.teeth + tooth]));
        }
    }
    return gains;
}

double frequency_from_prefixes(const numerology& sizes,
                               const std::vector<sample>& samples,
                               ptrdiff_t start,
                               size_t count)
{
    std::complex<double> sum;
    for (size_t symbol = 0; symbol < count; ++symbol) {
        const ptrdiff_t first = start + static_cast<ptrdiff_t>(symbol * sizes.symbol());
        if (holds(samples, first, sizes.symbol())) {
            // Weighed by its energy, a burst has one vote like any other symbol.
            const sample* own = &samples[first];
            sum += inner_product(own, own + sizes.size, sizes.prefix) /
                   (energy_of(own, sizes.symbol()) + 1e-30);
        }
    }
    return std::arg(sum) / (2 * pi * static_cast<double>(sizes.size));
}

} // namespace gr::voronoi::modem::ofdm
