// SPDX-License-Identifier: GPL-3.0-or-later
// The 32 bits by which a modem frame's header names its scheme. See docs/modem-format.md.
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <functional>
#include <map>

namespace gr::voronoi {

//! A scheme, and what to call it.
using named_scheme = std::pair<scheme::sptr, std::string>;

//! The id of the name if the scheme sends what make_scheme(name) does, and otherwise of its signal.
VORONOI_API uint32_t modem_scheme_id(const scheme::sptr& scheme, const std::string& name);

//! A function that finds an id's scheme in `given` and then in the catalog, or gives a null one.
VORONOI_API std::function<named_scheme(uint32_t)>
modem_scheme_finder(std::map<uint32_t, named_scheme> given = {});

} // namespace gr::voronoi
