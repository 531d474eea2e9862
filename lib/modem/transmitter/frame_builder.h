// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_encoder.h"
#include "modem/transmitter/modulator.h"

namespace gr::voronoi::modem {

// From bytes to the samples of whole modem frames, outside any flowgraph.
class frame_builder
{
public:
    frame_builder(const scheme::sptr& scheme, uint32_t scheme_id, double sps);

    // A stream's full frame.
    size_t frame_bytes() const { return full_blocks() * d_scheme->payload_bytes(); }
    size_t frame_samples() const;

    size_t max_bytes() const;
    size_t samples_in(size_t symbols) const { return d_modulator.samples_in(symbols); }

    // The next frame, of 1 to max_bytes() bytes. `amplitude` is its root mean square.
    std::vector<sample> build(std::vector<uint8_t> bytes, float amplitude);

private:
    size_t full_blocks() const;

    scheme::sptr d_scheme;
    uint32_t d_scheme_id;
    frame_encoder d_encoder;
    modulator d_modulator;
    uint32_t d_number = 0;
};

} // namespace gr::voronoi::modem
