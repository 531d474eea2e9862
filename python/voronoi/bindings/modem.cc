// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/voronoi/modem_air_time.h>
#include <gnuradio/voronoi/modem_receiver.h>
#include <gnuradio/voronoi/modem_transmitter.h>

#include <gnuradio/hier_block2.h>

namespace gr::voronoi::bindings {
namespace {

std::optional<size_t> optional_size(std::optional<int64_t> value, const char* name)
{
    return value ? std::optional(natural(*value, name)) : std::nullopt;
}

void bind_profiles(py::module& module)
{
    using number = std::optional<double>;
    py::class_<profile>(module, "Profile")
        .def(py::init<const std::string&, number, number, number>(), "name"_a,
             "bandwidth_hz"_a = py::none(), "delay_s"_a = py::none(), "doppler_hz"_a = py::none())
        .def_readonly("name", &profile::name)
        .def_readonly("bandwidth_hz", &profile::bandwidth_hz)
        .def_property_readonly("sends",
                               [](const profile& path) { return static_cast<int>(path.sends); })
        .def_readonly("delay_s", &profile::delay_s)
        .def_readonly("doppler_hz", &profile::doppler_hz)
        .def_readonly("usual_bandwidth_hz", &profile::usual_bandwidth_hz)
        .def_readonly("has_own_band", &profile::has_own_band);
    module.def("profile_names", &profile_names);

    py::class_<modem_traits>(module, "ModemTraits")
        .def_readonly("fades", &modem_traits::fades)
        .def_readonly("least_sps", &modem_traits::least_sps)
        .def_readonly("uses_fading_rungs", &modem_traits::uses_fading_rungs)
        .def_readonly("block_symbols", &modem_traits::block_symbols)
        .def_readonly("long_frame_symbols", &modem_traits::long_frame_symbols)
        .def_readonly("short_frame_symbols", &modem_traits::short_frame_symbols)
        .def_readonly("backoff_db", &modem_traits::backoff_db)
        .def_readonly("peak_backoff_db", &modem_traits::peak_backoff_db);
    py::class_<modem_signal>(module, "ModemSignal")
        .def(py::init<const profile&>())
        .def_property_readonly("traits", &modem_signal::traits)
        .def("rungs", &modem_signal::rungs)
        .def("rung_snr_db",
             [](const modem_signal& signal, const rung& step, const std::string& shaping) {
                 return signal.rung_snr_db(step, shaping_named(shaping));
             })
        .def("span_snr_db", &modem_signal::span_snr_db, "rung"_a, "blocks"_a, "is_moving"_a)
        .def("longest_frame_symbols", &modem_signal::longest_frame_symbols)
        .def("pdu_symbols", &modem_signal::pdu_symbols, without_gil())
        .def("pdu_bytes_in", &modem_signal::pdu_bytes_in, without_gil());
}

} // namespace

void bind_modem(py::module& module)
{
    bind_profiles(module);
    py::class_<modem_status>(module, "ModemStatus", "What modem_rx last saw.")
        .def_readonly("locked", &modem_status::locked)
        .def_readonly("state", &modem_status::state)
        .def_readonly("text", &modem_status::text)
        .def_readonly("main_cause", &modem_status::main_cause)
        .def_readonly("main_failure", &modem_status::main_failure)
        .def_readonly("overall_failure", &modem_status::overall_failure)
        .def_readonly("scheme", &modem_status::scheme)
        .def_readonly("profile", &modem_status::profile)
        .def_readonly("sps", &modem_status::sps)
        .def_property_readonly("tuned",
                               [](const modem_status& status) {
                                   const auto& own = status.tuned;
                                   return own ? py::object(
                                                    py::make_tuple(own->path, own->sps, own->shift))
                                              : py::none();
                               })
        .def_readonly("was_found", &modem_status::was_found)
        .def_readonly("snr_db", &modem_status::snr_db)
        .def_readonly("iq_swapped", &modem_status::iq_swapped)
        .def_readonly("frequency_offset", &modem_status::frequency_offset)
        .def_readonly("clock_offset_ppm", &modem_status::clock_offset_ppm)
        .def_readonly("level_db", &modem_status::level_db)
        .def_readonly("clipped", &modem_status::clipped)
        .def_readonly("frames_received", &modem_status::frames_received)
        .def_readonly("frames_failed", &modem_status::frames_failed)
        .def_readonly("frames_held", &modem_status::frames_held)
        .def_readonly("frames_missed", &modem_status::frames_missed)
        .def("__repr__", [](const modem_status& status) { return concat('<', status.text, '>'); });

    module.def("modem_scheme_id", &modem_scheme_id, without_gil());
    module.def("rung_snr_db", [](const rung& step, const std::string& shaping) {
        return rung_snr_db(step, shaping_named(shaping));
    });
    module.attr("most_span_symbols") = most_span_symbols;
    module.attr("reported_snr_margin_db") = reported_snr_margin_db;

    // PMT's own bindings go through a list of integers.
    module.def("pdu_of", [](const std::string_view bytes) {
        return pmt::cons(
            pmt::make_dict(),
            pmt::init_u8vector(bytes.size(), reinterpret_cast<const uint8_t*>(bytes.data())));
    });
    module.def("bytes_of", [](const pmt::pmt_t& pdu) -> std::optional<py::bytes> {
        if (!pdu || !pmt::is_pair(pdu) || !pmt::is_u8vector(pmt::cdr(pdu))) {
            return std::nullopt;
        }
        size_t size = 0;
        const uint8_t* first = pmt::u8vector_elements(pmt::cdr(pdu), size);
        return py::bytes(reinterpret_cast<const char*>(first), size);
    });
    module.attr("default_modem_tail") = modem_transmitter::default_tail;
    module.attr("default_radio_block") = modem_options().radio_block;
    module.attr("default_pause_seconds") = modem_options().pause_seconds;
    const auto create_sender =
        [](const scheme::sptr& scheme, uint32_t id, double sps, double backoff_db, int64_t tail,
           std::optional<int64_t> pilot_period, std::optional<int64_t> frame_symbols,
           std::optional<std::string> length_tag, std::optional<double> flush_seconds,
           std::optional<double> queue_seconds, std::optional<double> sample_rate,
           int64_t radio_block, int64_t item_size, double pause_seconds, bool allow_errors,
           profile path, std::optional<int64_t> frame_bytes, bool spreads) {
            return modem_transmitter::make(
                scheme, id, sps, backoff_db, natural(tail, "tail"),
                {std::move(path), optional_size(pilot_period, "pilot_period"),
                 optional_size(frame_symbols, "frame_symbols"), std::move(length_tag),
                 flush_seconds, queue_seconds, sample_rate, natural(radio_block, "radio_block"),
                 natural(item_size, "item_size"), pause_seconds, allow_errors,
                 optional_size(frame_bytes, "frame_bytes"), spreads});
        };
    block_class<modem_transmitter>(module, "modem_transmitter")
        .def(py::init(create_sender))
        .def("set_scheme", &modem_transmitter::set_scheme, without_gil())
        .def("pdus_dropped", &modem_transmitter::pdus_dropped)
        .def("set_backoff_db", &modem_transmitter::set_backoff_db, "backoff_db"_a)
        .def("backoff_db", &modem_transmitter::backoff_db)
        .def("frame_bytes", &modem_transmitter::frame_bytes)
        .def("frame_samples", &modem_transmitter::frame_samples)
        .def("max_pdu_bytes", &modem_transmitter::max_pdu_bytes);

    // forward_messages() for an input port.
    module.def("accept_messages", [](hier_block2& outer, const std::string& port,
                                     const basic_block_sptr& inner) {
        outer.message_port_register_hier_in(pmt::intern(port));
        outer.msg_connect(basic_block_sptr(basic_block_sptr(), &outer), port, inner, port);
    });

    const auto create = [](scheme_table given,
                           const std::vector<std::tuple<profile, double, double>>& heard,
                           const std::string& mode, int threads, std::optional<int64_t> piece_bytes,
                           std::optional<band_search> search) {
        std::vector<tuning> tunings;
        tunings.reserve(heard.size());
        for (const auto& [path, sps, shift] : heard) {
            tunings.push_back({path, sps, shift});
        }
        return modem_receiver::make(std::move(given), tunings, mode_named(mode), threads,
                                    optional_size(piece_bytes, "piece_bytes"), search);
    };
    py::class_<band_search>(module, "BandSearch").def(py::init<std::optional<double>, bool>());
    block_class<modem_receiver>(module, "modem_receiver")
        .def(py::init(create))
        .def("status", &modem_receiver::status);
}

} // namespace gr::voronoi::bindings
