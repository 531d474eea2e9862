// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/voronoi/multipath_channel.h>
#include <gnuradio/voronoi/radio_channel.h>

namespace gr::voronoi::bindings {
namespace {

void bind_multipath(py::module& module)
{
    using path = std::tuple<double, std::complex<double>, double>;
    py::class_<multipath_settings>(module, "MultipathSettings")
        .def(py::init(
            [](const std::vector<path>& paths, double rate, double doppler_hz, bool is_gaussian) {
                multipath_settings settings{{}, rate, doppler_hz, is_gaussian};
                for (const auto& [delay_s, steady, fading_power] : paths) {
                    settings.paths.push_back({delay_s, steady, fading_power});
                }
                return settings;
            }))
        .def("check", &check_multipath_settings);

    block_class<multipath_channel>(module, "multipath_channel")
        .def(py::init(&multipath_channel::make))
        .def("set", &multipath_channel::set, without_gil())
        .def("response", &multipath_channel::response, without_gil());
    module.def("through_multipath", [](const array<gr_complex>& samples,
                                       const multipath_settings& settings, uint64_t seed) {
        array<gr_complex> out(samples.size());
        {
            const py::gil_scoped_release released;
            through_multipath(samples.data(), samples.size(), settings, seed, out.mutable_data());
        }
        return out;
    });
    module.def("multipath_gains", [](const array<double>& positions,
                                     const multipath_settings& settings, uint64_t seed) {
        array<gr_complex> out({positions.size(), static_cast<py::ssize_t>(settings.paths.size())});
        {
            const py::gil_scoped_release released;
            multipath_gains(positions.data(), positions.size(), settings, seed, out.mutable_data());
        }
        return out;
    });
}

} // namespace

void bind_radio(py::module& module)
{
    bind_multipath(module);
    py::class_<radio_settings>(module, "RadioSettings")
        .def(py::init())
        .def_readwrite("snr_db", &radio_settings::snr_db)
        .def_readwrite("sps", &radio_settings::sps)
        .def_readwrite("backoff_db", &radio_settings::backoff_db)
        .def_readwrite("bits", &radio_settings::bits)
        .def_readwrite("tx_image_db", &radio_settings::tx_image_db)
        .def_readwrite("leak_db", &radio_settings::leak_db)
        .def_readwrite("saturation_db", &radio_settings::saturation_db)
        .def_readwrite("clock_ppm", &radio_settings::clock_ppm)
        .def_readwrite("echo_db", &radio_settings::echo_db)
        .def_readwrite("echo_symbols", &radio_settings::echo_symbols)
        .def_readwrite("carrier_offset", &radio_settings::carrier_offset)
        .def_readwrite("carrier_drift", &radio_settings::carrier_drift)
        .def_readwrite("phase_walk", &radio_settings::phase_walk)
        .def_readwrite("tone_db", &radio_settings::tone_db)
        .def_readwrite("tone_offset", &radio_settings::tone_offset)
        .def_readwrite("click_db", &radio_settings::click_db)
        .def_readwrite("click_symbols", &radio_settings::click_symbols)
        .def_readwrite("agc_step_db", &radio_settings::agc_step_db)
        .def_readwrite("agc_symbols", &radio_settings::agc_symbols)
        .def_readwrite("rx_image_db", &radio_settings::rx_image_db)
        .def_readwrite("adc_gain_db", &radio_settings::adc_gain_db)
        .def_readwrite("dc", &radio_settings::dc)
        .def_readwrite("gain_db", &radio_settings::gain_db)
        .def_readwrite("multipath", &radio_settings::multipath)
        .def("check", &check_radio_settings);

    block_class<radio_channel>(module, "radio_channel")
        .def(py::init(&radio_channel::make))
        .def("set", &radio_channel::set, without_gil())
        .def("response", &radio_channel::response, without_gil());
    module.def("through_radio", [](const array<gr_complex>& samples, const radio_settings& settings,
                                   uint64_t seed) {
        std::vector<gr_complex> received;
        {
            const py::gil_scoped_release released;
            received = through_radio(samples.data(), samples.size(), settings, seed);
        }
        return array<gr_complex>(static_cast<py::ssize_t>(received.size()), received.data());
    });
}

} // namespace gr::voronoi::bindings
