// SPDX-License-Identifier: GPL-3.0-or-later
#include "scheme/word_demapper.h"

#include <cmath>
#include <utility>

namespace gr::voronoi {
namespace {

// At the paper's code rates this takes four places of each coordinate.
constexpr float summed_nats = 18;

// At least the channel's capacity in bits a sample, over these symbols.
double capacity_of(const observation& seen, const constellation& points, size_t first, size_t end)
{
    const size_t n = points.dimension();
    const double power = 2 * points.energy() / static_cast<double>(n);
    const size_t count = seen.varying_noise != nullptr ? (end - first) * n : 1;
    double sum = 0;
    for (size_t i = 0; i < count; i += 2) {
        sum += std::log2(1 + power / seen.noise_at(first * n + i));
    }
    return sum / std::ceil(static_cast<double>(count) / 2);
}

} // namespace

bool word_demapper::helps(const scheme& scheme)
{
    return scheme.points()->wraps() || scheme.points()->bits() > 2;
}

word_demapper::word_demapper(const scheme& scheme, const permutation& order)
    : d_scheme(scheme), d_order(order)
{
}

soft_exchange word_demapper::for_word(size_t index)
{
    return {nullptr,
            [this, index](const float* extrinsic, float* llr) { demap(index, extrinsic, llr); }};
}

bool word_demapper::prepare()
{
    if (!std::exchange(d_is_built, true)) {
        d_priors.resize(d_scheme.coded_bits(0));
        d_llr.resize(d_priors.size());
        try {
            d_demodulator = make_extrinsic_demodulator(*d_scheme.labels(), summed_nats);
        } catch (const std::invalid_argument&) {
            return false;
        }
    }
    if (d_demodulator && !std::exchange(d_is_observed, true)) {
        d_demodulator->observe(d_seen);
    }
    return d_demodulator != nullptr;
}

void word_demapper::demap(size_t index, const float* extrinsic, float* llr)
{
    const size_t length = d_order.sources().size();
    const size_t start = index * length;
    const size_t bits = d_scheme.points()->bits();
    const size_t first = start / bits;
    const size_t end = (start + length + bits - 1) / bits;
    // Beyond capacity nothing helps, and so much noise makes the sums long.
    if (capacity_of(d_seen, *d_scheme.points(), first, end) < d_scheme.rate() || !prepare()) {
        return;
    }
    d_order.apply(extrinsic, &d_priors[start]);
    d_demodulator->llr(first, end, d_priors.data(), d_llr.data());
    d_order.undo(&d_llr[start], llr);
    // A symbol that two words share has no priors for the other word's bits.
    std::fill_n(&d_priors[start], length, 0.0F);
}

} // namespace gr::voronoi
