// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "blocks/framing/frame_block.h"
#include "fec/stock_llrs.h"
#include <gnuradio/voronoi/awgn_channel.h>
#include <gnuradio/voronoi/deinterleaver.h>
#include <gnuradio/voronoi/demapper.h>
#include <gnuradio/voronoi/error_counter.h>
#include <gnuradio/voronoi/interleaver.h>
#include <gnuradio/voronoi/level_merger.h>
#include <gnuradio/voronoi/level_splitter.h>
#include <gnuradio/voronoi/llr.h>
#include <gnuradio/voronoi/mapper.h>
#include <gnuradio/voronoi/multistage_decoder.h>

#include <gnuradio/hier_block2.h>

namespace gr::voronoi::bindings {
namespace {

template <class Block>
void bind_permutation(py::module& module, const char* name, const char* purpose)
{
    block_class<Block>(module, name, purpose)
        .def(py::init([](int64_t length) { return Block::make(natural(length, "length")); }),
             "length"_a);
}

template <class Block>
auto bind_payload_block(py::module& module, const char* name, const char* purpose)
{
    return block_class<Block>(module, name, purpose)
        .def(py::init(&Block::make), "scheme"_a, "scramble"_a = true);
}

// After msg_connect(inner, port, self, port) a hierarchical block would own itself, and its buffers
// would never be freed. This makes the same connection with a pointer that owns nothing.
void forward_messages(const basic_block_sptr& inner, const std::string& port, hier_block2& outer)
{
    outer.message_port_register_hier_out(pmt::intern(port));
    outer.msg_connect(inner, port, basic_block_sptr(basic_block_sptr(), &outer), port);
}

// The base of the NumPy blocks. It has the ports of its namesake, but for that of the SNRs.
class python_frame_block : public frame_block
{
public:
    python_frame_block(const std::string& name, const gr::block& namesake)
        : gr::block(name, no_ports(), no_ports()),
          frame_block(shape(dynamic_cast<const frame_block&>(namesake).layout()))
    {
    }

private:
    static frame_layout shape(frame_layout frames)
    {
        frames.threads = 1;
        frames.side_input.reset();
        return frames;
    }

    // Lends Python the batch's memory, and takes the tags that it returns.
    void process(batch& work, size_t /*thread*/) override
    {
        const py::gil_scoped_acquire acquired;
        const auto views = [&](const std::vector<port>& ports, const auto& memory) {
            py::list all;
            for (size_t i = 0; i < ports.size(); ++i) {
                const auto size = static_cast<py::ssize_t>(work.units * ports[i].unit_bytes());
                all.append(py::memoryview::from_memory(memory[i], size));
            }
            return all;
        };
        const py::dict tags = py::cast(this).attr("_work")(views(layout().inputs, work.in),
                                                           views(layout().outputs, work.out));
        for (const auto& [key, value] : tags) {
            work.tag(pmt::intern(key.cast<std::string>()), value.cast<pmt::pmt_t>());
        }
    }
};

void bind_error_counter(py::module& module)
{
    using totals = error_counter::totals;
    py::class_<totals>(module, "ErrorCounts")
        .def_readonly("bits", &totals::bits)
        .def_readonly("bit_errors", &totals::bit_errors)
        .def_readonly("frames", &totals::frames)
        .def_readonly("frame_errors", &totals::frame_errors);

    const auto create = [](int64_t frame_bytes, int64_t window, bool quiet) {
        return error_counter::make(natural(frame_bytes, "frame_bytes"), natural(window, "window"),
                                   quiet);
    };
    const auto ber = [](const error_counter& counter) {
        const totals counts = counter.counts();
        return counts.bits == 0
                   ? NAN
                   : static_cast<double>(counts.bit_errors) / static_cast<double>(counts.bits);
    };
    block_class<error_counter>(
        module, "error_counter",
        "Counts bit errors between bytes as sent (input 0) and as received (input 1).")
        .def(py::init(create), "frame_bytes"_a, "window"_a = 100, "quiet"_a = false)
        .def("counts", &error_counter::counts, "The totals so far, also while running.")
        .def("ber", ber, "The bit error rate so far, or NaN before any bit has been compared.")
        .def("status_text", &error_counter::status_text)
        .def("reset", &error_counter::reset);
}

} // namespace

void bind_blocks(py::module& module)
{
    using snr = std::optional<double>;

    bind_payload_block<level_splitter>(
        module, "level_splitter", "Payload bytes to the information bits of each active level.");
    bind_payload_block<level_merger>(module, "level_merger",
                                     "The information bits of each active level to payload bytes.")
        .def("status_text", &level_merger::status_text);
    block_class<mapper>(module, "mapper", "The coded bits of each active level to samples.")
        .def(py::init(&mapper::make), "scheme"_a);
    bind_permutation<interleaver>(module, "interleaver", "Permutes each codeword's bits.");
    bind_permutation<deinterleaver>(module, "deinterleaver", "Undoes the interleaver on LLRs.");
    bind_error_counter(module);
    block_class<python_frame_block>(module, "frame_block")
        .def(py::init<const std::string&, const gr::block&>());
    module.attr("default_llr_limit") = llr::default_limit;
    module.def("tamed_llr", py::vectorize(tamed_llr));

    // For the Python blocks' forecast(): GNU Radio's bindings leave this out.
    module.def("input_is_over",
               [](const gr::block& owner) { return owner.detail() && input_is_over(owner); });

    block_class<demapper>(module, "demapper",
                          "Samples and the bits below `level` to hard decisions from `level` up.")
        .def(py::init([](const scheme::sptr& scheme, int64_t level) {
                 return demapper::make(scheme, natural(level, "level"));
             }),
             "scheme"_a, "level"_a = 0);

    block_class<llr>(module, "llr", "Samples and the bits below `level` to that level's LLRs.")
        .def(py::init([](const scheme::sptr& scheme, int64_t level, snr snr_db,
                         const std::string& mode, std::optional<float> limit, float scale) {
                 return llr::make(scheme, natural(level, "level"), snr_db, mode_named(mode), limit,
                                  scale);
             }),
             "scheme"_a, "level"_a = 0, "snr_db"_a = py::none(), "mode"_a = "best",
             "limit"_a = llr::default_limit, "scale"_a = 1)
        .def("set_snr_db", &llr::set_snr_db, "snr_db"_a)
        .def("snr_db", &llr::snr_db);

    block_class<multistage_decoder>(module, "multistage_decoder",
                                    "Samples to the information bits of each active level.")
        .def(py::init(
                 [](const scheme::sptr& scheme, snr snr_db, const std::string& mode, int threads) {
                     const py::gil_scoped_release released;
                     return multistage_decoder::make(scheme, snr_db, mode_named(mode), threads);
                 }),
             "scheme"_a, "snr_db"_a = py::none(), "mode"_a = "best", "threads"_a = 1)
        .def("set_snr_db", &multistage_decoder::set_snr_db, "snr_db"_a)
        .def("snr_db", &multistage_decoder::snr_db);

    py::class_<awgn_channel, gr::sync_block, gr::block, gr::basic_block, awgn_channel::sptr>(
        module, "awgn_channel", "Adds white Gaussian noise to a signal of unit power.")
        .def(py::init([](double snr_db, const py::object& seed) {
                 if (seed.is_none()) {
                     return awgn_channel::make(snr_db);
                 }
                 const auto whole = py::module::import("operator").attr("index")(seed);
                 return awgn_channel::make(snr_db, PyLong_AsUnsignedLongLongMask(whole.ptr()));
             }),
             "snr_db"_a, "seed"_a = py::none())
        .def("set_snr_db", &awgn_channel::set_snr_db, "snr_db"_a)
        .def("snr_db", &awgn_channel::snr_db);

    module.def("forward_messages", &forward_messages);
}

} // namespace gr::voronoi::bindings
