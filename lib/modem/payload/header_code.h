// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample.h"
#include "modem/payload/frame_header.h"

// The header's protection: a rate-1/2 convolutional code, repeated and whitened, on QPSK.
namespace gr::voronoi::modem {

using header_points = std::vector<sample>;

// Those of the code, with the six that end it. Any more repeat them.
constexpr size_t header_code_points = 8 * std::tuple_size_v<header_bytes> + 6;

header_points encode_header(const header_bytes& bytes, size_t count);

// The most likely bytes, by the Viterbi algorithm. The points may have any positive gain.
//
// gr-fec's cc_decoder takes 5 us against 55, but with its 8-bit metrics it lost 93 headers of 3000
// at 0 dB, where this loses 28.
header_bytes decode_header(const header_points& points);

} // namespace gr::voronoi::modem
