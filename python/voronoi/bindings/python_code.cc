// SPDX-License-Identifier: GPL-3.0-or-later
// A component code that calls Python. python_codes.py checks what users' functions give.
#include "bindings.h"

#include "fec/soft_codec.h"
#include "fec/systematic_code.h"

namespace gr::voronoi::bindings {
namespace {

template <class T>
array<T> copy_of(const T* values, size_t count)
{
    return array<T>(static_cast<py::ssize_t>(count), values);
}

template <class T>
void copy_out(const py::handle& from, size_t count, T* to)
{
    const auto values = reals<T>(from, "a Python code's result");
    count_rows(values, count, "a Python code's result");
    std::copy_n(values.data(), count, to);
}

// Any thread may hold the last copy.
using shared_object = std::shared_ptr<py::object>;

class python_codec : public soft_codec
{
public:
    python_codec(shared_object adapter, size_t length, size_t information_bits)
        : d_adapter(std::move(adapter)), d_length(length), d_information_bits(information_bits)
    {
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        const py::gil_scoped_acquire acquired;
        copy_out(d_adapter->attr("encode")(copy_of(information, d_information_bits)), d_length,
                 word);
    }

    decoding decode_soft(const float* llr,
                         uint8_t* word,
                         uint8_t* information,
                         const soft_exchange& soft) override
    {
        const py::gil_scoped_acquire acquired;
        std::vector<float> input(llr, llr + d_length);
        const py::cpp_function demap([&](const array<float>& extrinsic) {
            soft.demap(extrinsic.data(), input.data());
            return copy_of(input.data(), d_length);
        });
        const py::tuple result = d_adapter->attr("decode")(
            copy_of(llr, d_length), soft.demap ? py::object(demap) : py::none());
        copy_out(result[0], d_information_bits, information);
        copy_out(result[1], d_length, word);
        if (soft.beliefs != nullptr) {
            copy_out(result[4], d_length, soft.beliefs->data());
        }
        return {result[2].cast<int>(), result[3].cast<bool>()};
    }

private:
    shared_object d_adapter;
    size_t d_length;
    size_t d_information_bits;
};

component_code::sptr
python_code(const py::object& adapter, const std::string& name, size_t length, size_t bits)
{
    const shared_object held(new py::object(adapter), [](py::object* last) {
        const py::gil_scoped_acquire acquired;
        delete last;
    });
    const auto make_codec = [=](schedule) {
        return std::make_unique<python_codec>(held, length, bits);
    };
    const auto information_places = [=] {
        python_codec coder(held, length, bits);
        const auto encode = [&](const uint8_t* data, uint8_t* word) { coder.encode(data, word); };
        return probe_places(length, bits, encode);
    };
    return std::make_shared<component_code>(name, length, bits,
                                            code_parts{make_codec, information_places});
}

} // namespace

void bind_python_code(py::module& module) { module.def("python_code", &python_code); }

} // namespace gr::voronoi::bindings
