// From a modem frame's symbols to its bytes.
#pragma once

#include <gnuradio/voronoi/frame_decoder.h>

#include "sync/sighting.h"

namespace gr::voronoi::modem {

// The scheme's frames that hold `bytes` bytes.
inline size_t blocks_for(const scheme& code, size_t bytes)
{
    const auto block_bytes = code.payload_bytes();
    return (bytes + block_bytes - 1) / block_bytes;
}

// Whether the header's two lengths agree under this scheme.
inline bool fits(const scheme& code, const frame_header& header)
{
    return blocks_for(code, header.payload_bytes) * code.frame_samples() == header.payload_symbols;
}

// For one thread at a time.
class payload_decoder
{
public:
    explicit payload_decoder(receiver_mode mode) : d_mode(mode) {}

    // Empty unless every block passes the scheme's check or, if it has none, converges at an SNR
    // that could carry its rate. The frame must fit the scheme.
    std::vector<uint8_t> decode(const scheme::sptr& code, const sighting& frame);

private:
    receiver_mode d_mode;
    scheme::sptr d_scheme;
    std::unique_ptr<frame_decoder> d_decoder;
};

} // namespace gr::voronoi::modem
