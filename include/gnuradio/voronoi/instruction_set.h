// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <string>
#include <vector>

namespace gr::voronoi {

//! The instruction sets that the kernels can use here, fastest first and "plain" last.
VORONOI_API std::vector<std::string> instruction_sets();

//! The one in use: the fastest, unless GR_VORONOI_ISA or use_instruction_set() names another.
VORONOI_API std::string instruction_set();

//! Switches every kernel of the process. Call it while no flowgraph runs. A set that fails its
//! known answers is dropped with a warning, and the next slower one is used.
VORONOI_API void use_instruction_set(const std::string& name);

} // namespace gr::voronoi
