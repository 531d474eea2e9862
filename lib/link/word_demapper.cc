// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/word_demapper.h"

#include <utility>

namespace gr::voronoi {
namespace {

// At the paper's code rates this takes four places of each coordinate.
constexpr float summed_nats = 18;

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

void word_demapper::demap(size_t index, const float* extrinsic, float* llr)
{
    if (!std::exchange(d_is_built, true)) {
        try {
            d_demodulator = make_extrinsic_demodulator(*d_scheme.labels(), summed_nats);
        } catch (const std::invalid_argument&) {
            return;
        }
        d_priors.resize(d_scheme.coded_bits(0));
        d_llr.resize(d_priors.size());
    }
    if (!d_demodulator) {
        return;
    }
    if (d_unseen) {
        d_demodulator->observe(*d_unseen);
        d_unseen.reset();
    }
    const size_t length = d_order.sources().size();
    const size_t first = index * length;
    const size_t bits = d_scheme.points()->bits();
    d_order.apply(extrinsic, &d_priors[first]);
    d_demodulator->llr(first / bits, (first + length + bits - 1) / bits, d_priors.data(),
                       d_llr.data());
    d_order.undo(&d_llr[first], llr);
    // A symbol that two words share has no priors for the other word's bits.
    std::fill_n(&d_priors[first], length, 0.0F);
}

} // namespace gr::voronoi
