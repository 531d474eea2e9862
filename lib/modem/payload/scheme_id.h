// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi {

// The id of the scheme that this name stands for with no options.
uint32_t id_of_name(const std::string& name);

// That scheme. A rung is built once, since packets change rung from one frame to the next.
scheme::sptr shared_scheme(const std::string& name);

} // namespace gr::voronoi
