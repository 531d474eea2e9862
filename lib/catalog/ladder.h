// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/catalog.h>
#include <gnuradio/voronoi/ladder.h>

namespace gr::voronoi {

inline bool is_fading_rung(const std::string& name) { return name.rfind("fading", 0) == 0; }

inline bool is_ladder_name(const std::string& name)
{
    return name.rfind("ladder", 0) == 0 || is_fading_rung(name);
}

scheme::sptr make_rung(const std::string& name, const scheme_choices& choices);

} // namespace gr::voronoi
