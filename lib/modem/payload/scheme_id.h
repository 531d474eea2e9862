// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/modem_scheme_id.h>

namespace gr::voronoi {

// The id of the scheme that this name stands for with no options.
uint32_t id_of_name(const std::string& name);

// That scheme. A rung is built once, since packets change rung from one frame to the next.
scheme::sptr shared_scheme(const std::string& name);

// From `given`, or else from the catalog. It is null if neither has it.
named_scheme scheme_of_id(uint32_t id, const scheme_table& given);

} // namespace gr::voronoi
