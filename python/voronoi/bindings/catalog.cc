// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/voronoi/catalog.h>
#include <gnuradio/voronoi/ladder.h>

namespace gr::voronoi::bindings {

void bind_catalog(py::module& module)
{
    const auto create = [](const std::string& name, decltype(scheme_choices::code_rates) code_rates,
                           decltype(scheme_choices::codes) codes, const std::string& frame,
                           std::optional<int> iterations, const std::string& numbers,
                           decltype(scheme_choices::planes) planes, std::vector<double> offset,
                           int states, std::optional<int> ball_radius2, double ball_default,
                           const std::string& shaping) {
        return make_scheme(name, {std::move(code_rates),
                                  std::move(codes),
                                  frame,
                                  iterations,
                                  arithmetic_named(numbers),
                                  std::move(planes),
                                  {std::move(offset), states},
                                  ball_radius2,
                                  ball_default,
                                  shaping_named(shaping)});
    };
    module.def("named_scheme", create, without_gil());
    module.def(
        "with_shaping",
        [](const scheme::sptr& original, const std::string& shaping) {
            return with_shaping(original, shaping_named(shaping));
        },
        without_gil());
    py::class_<rung>(module, "Rung", "What is known of a rung without building it.")
        .def_readonly("name", &rung::name)
        .def_readonly("frame_samples", &rung::frame_samples)
        .def_readonly("points", &rung::points)
        .def_readonly("rate", &rung::rate)
        .def_readonly("snr_db", &rung::snr_db)
        .def_readonly("loss", &rung::loss)
        .def_readonly("measured_on", &rung::measured_on)
        .def_readonly("frames", &rung::frames)
        .def_readonly("frame_errors", &rung::frame_errors)
        .def_readonly("gaussian_snr_db", &rung::gaussian_snr_db)
        .def_readonly("gaussian_frames", &rung::gaussian_frames)
        .def_readonly("gaussian_frame_errors", &rung::gaussian_frame_errors);
    module.def("fading_rungs", &fading_rungs);
    module.def("ladder_rungs", &ladder_rungs);
    module.def("scheme_kinds", &scheme_kinds);
    module.def("paper_scheme_names", &paper_scheme_names);
    module.def("trellis_scheme_names", &trellis_scheme_names);
    module.def("reliable_scheme_names", &reliable_scheme_names);
    module.def("possible_scheme_names", &possible_scheme_names);
}

} // namespace gr::voronoi::bindings
