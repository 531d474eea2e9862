// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/voronoi/zipper_decoder.h>
#include <gnuradio/voronoi/zipper_encoder.h>

namespace gr::voronoi::bindings {
namespace {

array<uint8_t> encode_zipper_block(const array<uint8_t>& data)
{
    array<uint8_t> block(zipper::block_bytes);
    {
        const py::gil_scoped_release released;
        zipper::encode(data.data(), data.size(), block.mutable_data());
    }
    return block;
}

py::tuple decode_zipper_block(const array<uint8_t>& block)
{
    count_rows(block, zipper::block_bytes, "a block");
    array<uint8_t> data(zipper::data_bytes);
    zipper::block_report report;
    {
        const py::gil_scoped_release released;
        report = zipper::decode(block.data(), data.mutable_data());
    }
    data.resize({report.size});
    return py::make_tuple(data, report.is_good, report.corrected_bits);
}

} // namespace

void bind_zipper(py::module& module)
{
    module.attr("zipper_data_bytes") = zipper::data_bytes;
    module.attr("zipper_block_bytes") = zipper::block_bytes;
    module.def("encode_zipper_block", &encode_zipper_block);
    module.def("decode_zipper_block", &decode_zipper_block);
    module.def("is_zipper_padding", [](const array<uint8_t>& bytes) {
        return zipper::is_padding(bytes.data(), bytes.size());
    });

    py::class_<zipper_decoder::totals>(module, "ZipperCounts")
        .def_readonly("blocks", &zipper_decoder::totals::blocks)
        .def_readonly("failed_blocks", &zipper_decoder::totals::failed_blocks)
        .def_readonly("corrected_bits", &zipper_decoder::totals::corrected_bits);
    block_class<zipper_encoder>(module, "zipper_encoder",
                                "Packed bytes to blocks of the outer code, for a transmitter.")
        .def(py::init(&zipper_encoder::make));
    block_class<zipper_decoder>(module, "zipper_decoder",
                                "A receiver's bytes to those that the zipper encoder took.")
        .def(py::init(&zipper_decoder::make))
        .def("counts", &zipper_decoder::counts, "The totals so far, also while running.");
}

} // namespace gr::voronoi::bindings
