// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/systematic_code.h"

namespace gr::voronoi {

// For a valid graph.
decoder_factory quasi_cyclic_decoders(const base_graph& graph, int iterations, arithmetic numbers);

// In time linear in the edges. It is empty unless each layer brings one parity group.
encode_function make_layer_encoder(const base_graph& graph);

// The same code, of whose words the runs `sent` are sent, which may leave bits out, or start
// again and repeat them. Its last `fillers` information bits are zeros.
component_code::sptr rate_matched(const std::string& name,
                                  const component_code::sptr& code,
                                  const std::vector<bit_run>& sent,
                                  size_t fillers = 0);

} // namespace gr::voronoi
