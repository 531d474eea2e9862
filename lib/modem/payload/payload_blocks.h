// SPDX-License-Identifier: GPL-3.0-or-later
// A modem frame's payload is one or more frames of its scheme, called blocks.
#pragma once

#include "fec/reed_solomon.h"
#include "modem/payload/frame_header.h"
#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi::modem {

// Clicks and clipped peaks are rare, large errors, which the LDPC codes mend and the levels above
// them do not. A Reed-Solomon code over a block's bytes does, for 0.03 bits a symbol. Its parity
// for a block of this size, or 0 if that is too small for the code to tell its own failures.
size_t burst_parity_bytes(size_t block_symbols, size_t block_bytes);

// Whether the scheme is free of errors in noise, and has such a level.
bool needs_burst_code(const scheme& scheme);

struct block_format {
    block_format(const scheme& scheme, bool has_burst_code);

    size_t data_bytes() const
    {
        return bytes - (burst_code != nullptr ? burst_code->parity_bytes() : 0);
    }
    size_t blocks_for(size_t data) const { return (data + data_bytes() - 1) / data_bytes(); }

    size_t symbols;
    size_t bytes;
    const reed_solomon* burst_code = nullptr;
};

// Whether the header's fields agree under this scheme.
bool fits(const scheme& scheme, const frame_header& header);

} // namespace gr::voronoi::modem
