// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/voronoi/simulated_channel.h>

namespace gr::voronoi::bindings {
namespace {

template <class Settings>
void bind_channel(py::module& module, const char* name)
{
    using channel = simulated_channel<Settings>;
    const auto apply = [](const array<gr_complex>& samples, const Settings& settings,
                          uint64_t seed) {
        using held = std::vector<gr_complex>;
        auto* made = new held();
        const py::capsule owner(made, [](void* given) { delete static_cast<held*>(given); });
        {
            const py::gil_scoped_release released;
            *made = channel::apply(samples.data(), samples.size(), settings, seed);
        }
        return array<gr_complex>(static_cast<py::ssize_t>(made->size()), made->data(), owner);
    };
    block_class<channel>(module, name)
        .def(py::init(&channel::make))
        .def_static("apply", apply)
        .def("set", &channel::set, without_gil())
        .def("response", &channel::response, without_gil());
}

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
        .def("check", &multipath_channel::check);
    bind_channel<multipath_settings>(module, "multipath_channel");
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
        .def("check", &radio_channel::check);
    bind_channel<radio_settings>(module, "radio_channel");
}

} // namespace gr::voronoi::bindings
