// SPDX-License-Identifier: GPL-3.0-or-later
// A modem frame's payload is one or more frames of its scheme, called blocks.
#pragma once

#include "modem/wire/frame_header.h"
#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi::modem {

// The blocks that hold `bytes` bytes.
inline size_t blocks_for(const scheme& scheme, size_t bytes)
{
    const auto block_bytes = scheme.payload_bytes();
    return (bytes + block_bytes - 1) / block_bytes;
}

// Whether the header's two lengths agree under this scheme.
inline bool fits(const scheme& scheme, const frame_header& header)
{
    return blocks_for(scheme, header.payload_bytes) * scheme.frame_samples() ==
           header.payload_symbols;
}

} // namespace gr::voronoi::modem
