// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/permutation.h"
#include "llr/extrinsic_llr.h"
#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi {

// Demaps the words of a BICM frame again, with what their decoder believes as priors.
class word_demapper
{
public:
    // False where no bit can tell anything of another.
    static bool helps(const scheme& scheme);

    word_demapper(const scheme& scheme, const permutation& order);

    void begin(const observation& seen)
    {
        d_seen = seen;
        d_is_observed = false;
    }

    soft_exchange for_word(size_t index);

private:
    // Only once a word needs it. False for a lattice that is too intricate.
    bool prepare();
    void demap(size_t index, const float* extrinsic, float* llr);

    const scheme& d_scheme;
    const permutation& d_order;
    observation d_seen{};
    bool d_is_observed = false;
    bool d_is_built = false;
    std::unique_ptr<extrinsic_demodulator> d_demodulator;
    std::vector<float> d_priors;
    std::vector<float> d_llr;
};

} // namespace gr::voronoi
