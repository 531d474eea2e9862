// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/voronoi/instruction_set.h>

PYBIND11_MODULE(_native, module)
{
    using namespace gr::voronoi;
    using namespace gr::voronoi::bindings;

    // These register the base classes.
    py::module::import("gnuradio.gr");

    module.attr("version") = VORONOI_VERSION;
    module.def("instruction_sets", &instruction_sets,
               "Those that the kernels can use here, fastest first.");
    module.def("instruction_set", &instruction_set, "The instruction set in use.");
    module.def("use_instruction_set", &use_instruction_set, "name"_a,
               "Switch every kernel. Call it while no flowgraph runs.");
    bind_codes(module);
    bind_python_code(module);
    bind_schemes(module);
    bind_catalog(module);
    bind_arrays(module);
    bind_zipper(module);
    bind_blocks(module);
    bind_modem(module);
    bind_radio(module);
}
