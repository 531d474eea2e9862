// SPDX-License-Identifier: GPL-3.0-or-later
// Reads the ladders' codes, which tools/ladder writes. docs/frame-format.md describes the tables.
#pragma once

#include <gnuradio/voronoi/catalog.h>

#include <sstream>
#include <string_view>

namespace gr::voronoi {

// It reads numbers alike in every locale.
std::istringstream reader_of(std::string_view text);

component_code::sptr stored_code(const std::string& name, const scheme_choices& choices);

} // namespace gr::voronoi
