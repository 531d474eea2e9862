// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/soft_codec.h"

namespace gr::voronoi {

decoding
codec::decode_soft(const float* llr, uint8_t* word, uint8_t* information, const soft_exchange& soft)
{
    const decoding result = decode(llr, word, information);
    for (size_t i = 0; soft.beliefs != nullptr && i < soft.beliefs->size(); ++i) {
        (*soft.beliefs)[i] = !result.converged ? llr[i] : word[i] != 0 ? sure_llr : -sure_llr;
    }
    return result;
}

} // namespace gr::voronoi
