// SPDX-License-Identifier: GPL-3.0-or-later
// The 32 bits by which a modem frame's header names its scheme. See docs/modem-format.md.
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <map>

namespace gr::voronoi {

//! A scheme, and what to call it.
using named_scheme = std::pair<scheme::sptr, std::string>;

//! The id of the name if the scheme sends what make_scheme(name) does, and otherwise of its signal.
VORONOI_API uint32_t modem_scheme_id(const scheme::sptr& scheme, const std::string& name);

//! By id. A receiver needs those that are not in the catalog.
using scheme_table = std::map<uint32_t, named_scheme>;

} // namespace gr::voronoi
