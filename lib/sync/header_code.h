#pragma once

#include "sync/frame_header.h"

// The header's protection: a rate-1/2 convolutional code, repeated and whitened, on QPSK.
namespace gr::voronoi::modem {

using header_points = std::array<sample, header_symbols>;

header_points encode_header(const header_bytes& bytes);

// The most likely bytes, by the Viterbi algorithm. The points may have any positive gain.
header_bytes decode_header(const header_points& points);

} // namespace gr::voronoi::modem
