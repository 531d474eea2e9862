// SPDX-License-Identifier: GPL-3.0-or-later
// What the binding files share: checked NumPy arguments, and names for choices.
#pragma once

#include "text.h"
#include <gnuradio/voronoi/scheme.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cstring>
#include <numeric>

namespace gr {
class basic_block;
class block;
} // namespace gr

namespace gr::voronoi::bindings {

namespace py = pybind11;
using namespace py::literals;

template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using without_gil = py::call_guard<py::gil_scoped_release>;

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

// A contiguous copy or view of `value`, whose NumPy kind must be one of `kinds`.
template <class T>
array<T> numbers(const py::handle& value, const char* name, const char* kinds, const char* wanted)
{
    const auto given = py::array::ensure(value);
    if (!given || (given.size() > 0 && std::strchr(kinds, given.dtype().kind()) == nullptr)) {
        throw py::type_error(concat(name, " must be an array of ", wanted));
    }
    return array<T>(given);
}

template <class T>
array<T> reals(const py::handle& value, const char* name)
{
    return numbers<T>(value, name, "biuf", "real numbers");
}

// The number of rows, where a single row may be one-dimensional, and a batch has more dimensions.
inline size_t
count_rows(const py::array& rows, size_t width, const char* name, bool takes_batch = false)
{
    if (rows.ndim() < 1 || (rows.ndim() > 2 && !takes_batch) ||
        static_cast<size_t>(rows.shape(rows.ndim() - 1)) != width) {
        refuse(name, " must have the shape (count, ", width, "), not ",
               std::string(py::str(rows.attr("shape"))));
    }
    return std::accumulate(rows.shape(), rows.shape() + rows.ndim() - 1, size_t{1},
                           std::multiplies<>());
}

// As many rows as `model`, in as many dimensions.
template <class T>
array<T> rows_like(const py::array& model, size_t width)
{
    std::vector<py::ssize_t> shape(model.shape(), model.shape() + model.ndim());
    shape.back() = static_cast<py::ssize_t>(width);
    return array<T>(shape);
}

inline array<uint8_t> bit_array(const py::handle& value, const char* name)
{
    const auto given = py::array::ensure(value);
    const auto all_bits = [](const auto& bits) {
        const auto *next = bits.data(), *end = next + bits.size();
        // Bytes go eight at a time.
        for (uint64_t word = 0; sizeof(*next) == 1 && end - next >= 8; next += 8) {
            std::memcpy(&word, next, sizeof(word));
            if ((word & ~0x0101010101010101ULL) != 0) {
                return false;
            }
        }
        return std::all_of(next, end, [](auto bit) { return bit == 0 || bit == 1; });
    };
    const bool narrow = given && given.itemsize() == 1;
    if (narrow ? !all_bits(reals<uint8_t>(value, name)) : !all_bits(reals<double>(value, name))) {
        refuse(name, " must hold only zeros and ones");
    }
    return array<uint8_t>(given);
}

// An `snr_db` argument: None, one number, or one for each sample.
class given_snr
{
public:
    given_snr(const py::handle& value, py::ssize_t samples)
    {
        if (value.is_none()) {
            return;
        }
        const auto given = numbers<float>(value, "snr_db", "iuf", "real numbers");
        if (given.ndim() == 0) {
            d_all = checked_snr_db(*array<double>::ensure(value).data());
            return;
        }
        if (given.ndim() != 1 || given.size() != samples) {
            refuse("snr_db must be one number, or one for each of the ", samples, " samples");
        }
        d_held = given;
        d_each = given.data();
        // A fade may be of any depth.
        const float* wrong =
            std::find_if_not(d_each, d_each + samples, [](float snr_db) { return snr_db <= 200; });
        if (wrong != d_each + samples) {
            checked_snr_db(*wrong);
        }
    }

    const float* each() const { return d_each; }
    std::optional<double> all() const { return d_all; }
    double required() const { return *voronoi::required(d_all, "snr_db"); }

private:
    py::object d_held;
    const float* d_each = nullptr;
    std::optional<double> d_all;
};

template <class Choice>
Choice choose(const char* name,
              const std::string& given,
              const std::vector<std::pair<std::string, Choice>>& choices)
{
    std::vector<std::string> names;
    for (const auto& [text, choice] : choices) {
        if (text == given) {
            return choice;
        }
        names.push_back("'" + text + "'");
    }
    refuse(name, " must be one of ", join(names), ", not '", given, "'");
}

inline receiver_mode mode_named(const std::string& mode)
{
    return choose<receiver_mode>("mode", mode,
                                 {{"best", receiver_mode::best}, {"paper", receiver_mode::paper}});
}

inline arithmetic arithmetic_named(const std::string& numbers)
{
    return choose<arithmetic>(
        "arithmetic", numbers,
        {{"fixed", arithmetic::fixed_point}, {"float", arithmetic::floating_point}});
}

inline shaping_goal shaping_named(const std::string& goal)
{
    return choose<shaping_goal>("shaping", goal,
                                {{"power", shaping_goal::power}, {"peak", shaping_goal::peak}});
}

// Python's negative numbers get a ValueError, and not pybind11's list of signatures.
inline size_t natural(int64_t value, const char* name)
{
    if (value < 0) {
        refuse(name, " cannot be negative");
    }
    return value;
}

void bind_codes(py::module& module);
void bind_python_code(py::module& module);
void bind_schemes(py::module& module);
void bind_catalog(py::module& module);
void bind_arrays(py::module& module);
void bind_zipper(py::module& module);
void bind_blocks(py::module& module);
void bind_modem(py::module& module);
void bind_radio(py::module& module);

} // namespace gr::voronoi::bindings
