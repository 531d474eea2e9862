#pragma once

#include "fec/systematic_codec.h"

namespace gr::voronoi {

// Our decoder for `checks`, behind a foreign encoder, whose information bits are found by probing.
component_code::sptr ldpc_code_with_encoder(const parity_checks& checks,
                                            size_t length,
                                            int iterations,
                                            size_t information_bits,
                                            const encode_function& encode);

} // namespace gr::voronoi
