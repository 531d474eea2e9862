// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "fec/permutation.h"
#include <gnuradio/voronoi/fec_api.h>
#include <gnuradio/voronoi/quasi_cyclic.h>

namespace gr::voronoi::bindings {
namespace {

// Its objects' types come with gnuradio.fec, which is slow to import.
struct needs_gr_fec {
    needs_gr_fec() { py::module::import("gnuradio.fec"); }
};

array<uint8_t> encode_words(const component_code& code, const py::handle& information)
{
    const auto in = bit_array(information, "information");
    const size_t count = count_rows(in, code.information_bits(), "information", true);
    auto words = rows_like<uint8_t>(in, code.length());
    uint8_t* out = words.mutable_data();
    {
        const py::gil_scoped_release released;
        const auto coder = code.make_codec(schedule::layered);
        for (size_t i = 0; i < count; ++i) {
            coder->encode(in.data() + i * code.information_bits(), out + i * code.length());
        }
    }
    return words;
}

// Gives `demap` the word's number and its extrinsic LLRs, and takes the new LLRs that it returns.
void call_demapper(
    const py::object& demap, size_t index, size_t length, const float* extrinsic, float* llr)
{
    const py::gil_scoped_acquire acquired;
    const auto fresh = reals<float>(
        demap(index, array<float>(static_cast<py::ssize_t>(length), extrinsic)), "demap's result");
    if (static_cast<size_t>(fresh.size()) != length) {
        refuse("demap must return ", length, " LLRs, not ", fresh.size());
    }
    std::copy_n(fresh.data(), length, llr);
}

py::tuple decode_words(const component_code& code,
                       const py::handle& llr,
                       const std::string& order,
                       bool soft,
                       const py::object& demap)
{
    const auto chosen = choose<schedule>(
        "schedule", order, {{"layered", schedule::layered}, {"flooding", schedule::flooding}});
    const auto in = reals<float>(llr, "llr");
    const size_t length = code.length();
    const size_t count = count_rows(in, length, "llr", true);
    auto information = rows_like<uint8_t>(in, code.information_bits());
    auto words = rows_like<uint8_t>(in, length);
    auto after = rows_like<float>(in, soft ? length : 0);
    std::vector<py::ssize_t> batch(in.shape(), in.shape() + in.ndim() - 1);
    batch.resize(std::max<size_t>(batch.size(), 1), 1);
    array<int32_t> iterations(batch);
    array<bool> converged(batch);
    {
        const py::gil_scoped_release released;
        const auto coder = code.make_codec(chosen);
        std::vector<float> beliefs(soft ? length : 0);
        soft_exchange exchange{soft ? &beliefs : nullptr};
        for (size_t i = 0; i < count; ++i) {
            if (!demap.is_none()) {
                exchange.demap = [&](const float* extrinsic, float* fresh) {
                    call_demapper(demap, i, length, extrinsic, fresh);
                };
            }
            const decoding result = coder->decode_soft(
                in.data() + i * length, words.mutable_data() + i * length,
                information.mutable_data() + i * code.information_bits(), exchange);
            std::copy(beliefs.begin(), beliefs.end(), after.mutable_data() + i * beliefs.size());
            iterations.mutable_data()[i] = result.iterations;
            converged.mutable_data()[i] = result.converged;
        }
    }
    return soft ? py::make_tuple(information, words, iterations, converged, after)
                : py::make_tuple(information, words, iterations, converged);
}

component_code::sptr
dvbs2(const std::string& rate, const std::string& frame, int iterations, const std::string& numbers)
{
    return dvbs2_code(rate, frame, iterations, arithmetic_named(numbers));
}

component_code::sptr ldpc(const parity_checks& checks, int64_t length, int iterations)
{
    return ldpc_code(checks, natural(length, "length"), iterations);
}

component_code::sptr quasi_cyclic(const std::vector<std::vector<std::pair<int, int>>>& layers,
                                  int lift,
                                  int groups,
                                  const std::vector<int>& punctured,
                                  int accumulated_layers,
                                  int iterations,
                                  const std::string& numbers)
{
    base_graph graph{lift, groups, {}, punctured, accumulated_layers};
    for (const auto& edges : layers) {
        auto& layer = graph.layers.emplace_back();
        for (const auto& [group, shift] : edges) {
            layer.push_back({group, shift});
        }
    }
    return quasi_cyclic_code(graph, iterations, arithmetic_named(numbers));
}

array<uint32_t> interleaver_order(int64_t length)
{
    const permutation order(natural(length, "length"));
    return array<uint32_t>(length, order.sources().data());
}

} // namespace

void bind_codes(py::module& module)
{
    py::class_<component_code, component_code::sptr>(module, "Code", py::dynamic_attr(),
                                                     "The binary code of one level.")
        .def_property_readonly("name", &component_code::name)
        .def_property_readonly("length", &component_code::length)
        .def_property_readonly("information_bits", &component_code::information_bits)
        .def_property_readonly(
            "lays_out_labels", &component_code::lays_out_labels,
            "True for the code of a fading scheme, whose word is the points' labels.")
        .def_property_readonly("is_frozen", &component_code::is_frozen)
        .def_property_readonly("is_uncoded", &component_code::is_uncoded)
        .def_property_readonly("wants_soft_input", &component_code::wants_soft_input)
        .def("encode", &encode_words, "information"_a,
             "Codewords, from bits of shape (..., information_bits).")
        .def("decode", &decode_words, "llr"_a, "schedule"_a = "layered", py::kw_only(),
             "soft"_a = false, "demap"_a = py::none(),
             "(information, codewords, iterations, converged), from LLRs of shape (..., length).\n"
             "`soft` adds the words' LLRs after all of the code's iterations. An LDPC decoder that "
             "is stuck calls demap(word's number, extrinsic LLRs) for new LLRs.")
        .def("encoder", &fec_encoder, py::call_guard<needs_gr_fec>(),
             "A generic_encoder for the stock fec.encoder block.")
        .def("decoder", &fec_decoder, py::call_guard<needs_gr_fec>(), "scale"_a = 1,
             "A generic_decoder for the stock fec.decoder block. Its input times `scale` must be "
             "LLRs; None measures the scale on each word.")
        .def("__repr__",
             [](const component_code& code) { return concat("<Code ", code.name(), ">"); });

    module.def("uncoded", &uncoded, "The code of rate 1.");
    module.def("frozen", &frozen, "The code of rate 0: the level's bits are zero.");
    module.def("dvbs2_rates", &dvbs2_rates, "frame"_a = "normal",
               "The rates of a 'normal' or 'short' frame.");
    module.def("dvbs2_parity_checks", &dvbs2_parity_checks, "rate"_a, "frame"_a = "normal",
               without_gil());
    module.def("dvbs2_code", &dvbs2, "rate"_a, "frame"_a, "iterations"_a, "arithmetic"_a,
               without_gil());
    module.def(
        "nr_code",
        [](int64_t information_bits, int64_t length, int iterations, const std::string& numbers) {
            return nr_code(natural(information_bits, "information_bits"), natural(length, "length"),
                           iterations, arithmetic_named(numbers));
        },
        "information_bits"_a, "length"_a, "iterations"_a = 50, "arithmetic"_a = "fixed",
        without_gil(),
        "5G NR's LDPC code for one code block of up to 8448 bits, rate matched to `length`.");
    module.def("ldpc_code", &ldpc, "checks"_a, "length"_a, "iterations"_a = 50, without_gil(),
               "Any LDPC code, from each check's bits, counted from 0.");
    module.def("quasi_cyclic_code", &quasi_cyclic, "layers"_a, "lift"_a, "groups"_a, py::kw_only(),
               "punctured"_a = std::vector<int>(), "accumulated_layers"_a = 0, "iterations"_a = 50,
               "arithmetic"_a = "fixed", without_gil(),
               "An LDPC code of `groups` times `lift` bits. Each layer lists (group, shift): its "
               "check j meets bit (j + shift) mod lift of that group.");
    module.def(
        "bch_code",
        [](int64_t length, int correctable) {
            return bch_code(natural(length, "length"), correctable);
        },
        "length"_a, "correctable"_a,
        "A shortened BCH code with 16 parity bits for each error it corrects.");
    module.def("fec_code", &fec_code, "encoder"_a, "decoder"_a, "llr_limit"_a = 6, without_gil(),
               "A gr-fec encoder and decoder as a component code. LLRs are clipped to llr_limit.");
    module.def("interleaver_order", &interleaver_order, "length"_a,
               "The interleaver sends word[order].");
}

} // namespace gr::voronoi::bindings
