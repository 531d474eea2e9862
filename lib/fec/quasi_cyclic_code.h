// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/systematic_code.h"

namespace gr::voronoi {

// For a valid graph.
decoder_factory quasi_cyclic_decoders(const base_graph& graph, int iterations, arithmetic numbers);

// In time linear in the edges. It is empty unless each layer brings one parity group.
encode_function make_layer_encoder(const base_graph& graph);

// The same code, of whose words only the runs `kept` are sent.
component_code::sptr punctured(const component_code::sptr& code, std::vector<bit_run> kept);

} // namespace gr::voronoi
