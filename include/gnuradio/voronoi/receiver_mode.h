// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::voronoi {

enum class receiver_mode {
    paper, //!< max-log LLRs, a flooding schedule and re-encoding, as published
    best   //!< MMSE scaling, summed LLRs, a layered schedule and the decoder's own codeword
};

} // namespace gr::voronoi
