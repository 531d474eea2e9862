// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "lattice/rounding.h"
#include "llr/extrinsic_llr.h"
#include "scheme/symbol_buffer.h"

#include <cmath>
#include <numeric>

namespace gr::voronoi::bindings {
namespace {

using labels_ptr = labeling::sptr;

template <class T>
array<T> to_array(const std::vector<T>& values)
{
    return array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

array<int64_t> to_array(const matrix& rows) { return array<int64_t>(py::cast(rows)); }

array<double>
coordinates(const constellation& points, const py::handle& value, const char* name, double limit)
{
    auto x = reals<double>(value, name);
    count_rows(x, points.dimension(), name);
    if (!std::all_of(x.data(), x.data() + x.size(),
                     [=](double entry) { return std::abs(entry) <= limit; })) {
        refuse(name, " must be finite and within +-", limit);
    }
    return x;
}

std::vector<int32_t> label_vectors(const constellation& points, const array<double>& given)
{
    std::vector<int32_t> u(count_rows(given, points.dimension(), "u") * points.dimension());
    for (size_t i = 0; i < u.size(); ++i) {
        const double entry = given.data()[i];
        if (!(entry >= 0 && entry < points.box()[i % points.dimension()] &&
              entry == std::floor(entry))) {
            refuse("u must hold integers from 0 to below (", join(points.box()), "), not ", entry);
        }
        u[i] = static_cast<int32_t>(entry);
    }
    return u;
}

int checked_planes(const constellation& points, int planes)
{
    if (planes < 0 || planes > points.max_planes()) {
        refuse("planes must be from 0 to ", points.max_planes(), " for ", points.name());
    }
    return planes;
}

array<double> quantize(const constellation& points, const py::handle& value)
{
    const auto x = coordinates(points, value, "x", 1e12);
    auto closest = rows_like<double>(x, points.dimension());
    {
        const py::gil_scoped_release released;
        points.quantize(x.data(), x.size() / points.dimension(), closest.mutable_data());
    }
    return closest;
}

array<double> encode(const constellation& points, const py::handle& value, int planes)
{
    const auto given = reals<double>(value, "u");
    auto z = label_vectors(points, given);
    const size_t n = points.dimension();
    auto result = rows_like<double>(given, n);
    {
        const py::gil_scoped_release released;
        points.encode(z.data(), z.size() / n, checked_planes(points, planes), z.data());
        double* x = result.mutable_data();
        for (size_t i = 0; i < z.size(); ++i) {
            x[i] = z[i] - points.offset()[i % n];
        }
        // Settles in double precision the rare near-ties that the fast kernel left.
        if (points.wraps() && !points.shapes_whole_frames()) {
            std::vector<double> closest(z.size());
            points.quantize(x, z.size() / n, closest.data());
            std::transform(x, x + z.size(), closest.begin(), x, std::minus<>());
        }
    }
    return result;
}

array<int64_t> decode(const constellation& points, const py::handle& value, int planes)
{
    const auto y = coordinates(points, value, "y", max_grid_coordinate);
    const size_t n = points.dimension();
    auto result = rows_like<int64_t>(y, n);
    {
        const py::gil_scoped_release released;
        std::vector<float> on_grid(y.size());
        std::vector<int32_t> z(y.size());
        for (size_t i = 0; i < z.size(); ++i) {
            const double shifted = y.data()[i] + points.offset()[i % n];
            // Rounded first where that is the whole decision, since single precision could tip it.
            on_grid[i] = static_cast<float>(points.wraps() ? std::nearbyint(shifted) : shifted);
        }
        points.decide(on_grid.data(), z.data(), z.size() / n, 0, z.data());
        points.decode(z.data(), z.size() / n, checked_planes(points, planes), z.data());
        std::copy(z.begin(), z.end(), result.mutable_data());
    }
    return result;
}

size_t bits_below(const labeling& labels, size_t level)
{
    return std::accumulate(labels.level_bits().data(), labels.level_bits().data() + level, 0);
}

// The sum of the first `levels` levels, from rows of their bits.
std::vector<int32_t> sum_levels(const labeling& labels, const array<uint8_t>& bits, size_t levels)
{
    const size_t row = bits_below(labels, levels);
    const size_t count = count_rows(bits, row, "bits");
    const py::gil_scoped_release released;
    std::vector<int32_t> u(count * labels.points()->dimension());
    for (size_t level = 0; level < levels; ++level) {
        const size_t width = labels.level_bits()[level];
        const uint8_t* first = bits.data() + bits_below(labels, level);
        std::vector<uint8_t> own(count * width);
        for (size_t i = 0; i < count; ++i) {
            std::copy_n(first + i * row, width, &own[i * width]);
        }
        labels.add_level(level, own.data(), count, u.data());
    }
    return u;
}

array<int64_t> map(const labeling& labels, const py::handle& value)
{
    const auto bits = bit_array(value, "bits");
    const auto u = sum_levels(labels, bits, labels.levels());
    auto result = rows_like<int64_t>(bits, labels.points()->dimension());
    std::copy(u.begin(), u.end(), result.mutable_data());
    return result;
}

array<uint8_t> demap(const labeling& labels, const py::handle& value)
{
    const auto given = reals<double>(value, "u");
    const auto u = label_vectors(*labels.points(), given);
    const size_t count = u.size() / labels.points()->dimension();
    const size_t row = labels.points()->bits();
    auto bits = rows_like<uint8_t>(given, row);
    {
        const py::gil_scoped_release released;
        for (size_t level = 0; level < labels.levels(); ++level) {
            const size_t width = labels.level_bits()[level];
            uint8_t* first = bits.mutable_data() + bits_below(labels, level);
            std::vector<uint8_t> own(count * width);
            labels.read_level(level, u.data(), count, own.data());
            for (size_t i = 0; i < count; ++i) {
                std::copy_n(&own[i * width], width, first + i * row);
            }
        }
    }
    return bits;
}

array<sample> modulate(const labeling& labels, const py::handle& value)
{
    auto u = sum_levels(labels, bit_array(value, "bits"), labels.levels());
    if (u.size() % 2 != 0) {
        refuse("in an odd dimension, symbols travel in pairs");
    }
    array<sample> samples(static_cast<py::ssize_t>(u.size() / 2));
    {
        const py::gil_scoped_release released;
        grid(labels).modulate(u.data(), u.size() / labels.points()->dimension(),
                              samples.mutable_data());
    }
    return samples;
}

array<float> checked_priors(const labeling& labels,
                            const py::handle& value,
                            size_t count,
                            size_t level,
                            const std::string& mode)
{
    if (!labels.is_top(level) || mode != "best") {
        refuse("priors are for the Gray-coded top level, in the mode 'best'");
    }
    auto priors = reals<float>(value, "priors");
    const size_t bits = labels.level_bits()[level];
    const bool is_flat = priors.ndim() == 1 && static_cast<size_t>(priors.size()) == count * bits;
    if (!is_flat && count_rows(priors, bits, "priors") != count) {
        refuse("priors must have one row for each of the ", count, " points");
    }
    return priors;
}

array<float> soft_bits(const scheme& scheme,
                       const py::handle& value,
                       const py::handle& snr,
                       int64_t level,
                       const py::object& earlier,
                       const std::string& mode,
                       const py::object& given_priors)
{
    const labeling& labels = *scheme.labels();
    const size_t n = scheme.points()->dimension();
    const auto samples = numbers<sample>(value, "samples", "c", "complex numbers");
    const size_t count = 2 * samples.size() / n;
    if (samples.ndim() != 1 || 2 * samples.size() % n != 0) {
        refuse("samples must be one row of whole points, each of ", n, " real dimensions");
    }
    if (natural(level, "level") >= labels.levels() || (level > 0) == earlier.is_none()) {
        refuse("level must be below ", labels.levels(),
               ", with the earlier levels' bits unless it is 0");
    }
    const auto coset = level == 0 ? std::vector<int32_t>()
                                  : sum_levels(labels, bit_array(earlier, "earlier"), level);
    if (level > 0 && coset.size() != count * n) {
        refuse("earlier must have one row for each of the ", count, " points");
    }
    const auto priors = given_priors.is_none()
                            ? array<float>()
                            : checked_priors(labels, given_priors, count, level, mode);
    const given_snr snr_db(snr, samples.size());
    array<float> llr(
        {static_cast<py::ssize_t>(count), static_cast<py::ssize_t>(labels.level_bits()[level])});
    {
        const py::gil_scoped_release released;
        const receiver_mode chosen = mode_named(mode);
        symbol_buffer symbols(scheme);
        symbols.begin(count);
        observation seen = snr_db.each() != nullptr
                               ? symbols.observe(samples.data(), snr_db.each(), chosen)
                               : symbols.observe(samples.data(), snr_db.required(), chosen);
        seen.coset = level > 0 ? coset.data() : seen.coset;
        if (given_priors.is_none()) {
            make_demodulator(scheme, level, chosen)->llr(seen, llr.mutable_data());
        } else {
            // Far enough for a point that sure priors favour.
            const auto demodulator = make_extrinsic_demodulator(labels, 3 * llr_horizon);
            demodulator->observe(seen);
            demodulator->llr(0, count, priors.data(), llr.mutable_data());
        }
    }
    return llr;
}

void bind_constellation(py::module& module)
{
    py::class_<constellation, constellation::sptr>(
        module, "Constellation", py::dynamic_attr(),
        "Points x = z - offset, with z on the integer grid.")
        .def_property_readonly("name", &constellation::name)
        .def_property_readonly("dimension", &constellation::dimension, "n")
        .def_property_readonly("bits", &constellation::bits, "m, the bits of one point")
        .def_property_readonly(
            "box", [](const constellation& c) { return array<int64_t>(py::cast(c.box())); },
            "h, with 0 <= u < h")
        .def_property_readonly(
            "generator", [](const constellation& c) { return to_array(c.generator()); },
            "Gs, lower triangular")
        .def_property_readonly(
            "offset", [](const constellation& c) { return to_array(c.offset()); }, "a")
        .def_property_readonly("energy", &constellation::energy, "The mean of |x|^2.")
        .def_property_readonly("energy_spread", &constellation::energy_spread,
                               "The variance and third central moment of |x|^2.")
        .def_property_readonly("scale", &constellation::scale, "From x to samples of unit power.")
        .def_property_readonly("max_planes", &constellation::max_planes,
                               "The largest p of any labeling.")
        .def_property_readonly("wraps", &constellation::wraps,
                               "False for QAM, whose labels do not repeat.")
        .def_property_readonly("shapes_whole_frames", &constellation::shapes_whole_frames,
                               "True for a trellis, which takes the rows of one call as a frame.")
        .def_property_readonly(
            "prior",
            [](const constellation& c) -> std::optional<array<double>> {
                const auto rows = c.prior();
                return rows.empty() ? std::nullopt : std::optional(array<double>(py::cast(rows)));
            },
            "A row for each coordinate, with each u's probability. None if all are alike.")
        .def("quantize", &quantize, "x"_a,
             "Q: the closest points of the shaping lattice to rows x.")
        .def("encode", &encode, "u"_a, "planes"_a = 0,
             "g: from rows u to points. Give a labeling's planes for cross QAM and trellises.")
        .def("decode", &decode, "y"_a, "planes"_a = 0, "w: from noisy points to rows u.")
        .def("__repr__",
             [](const constellation& c) { return concat("<Constellation ", c.name(), ">"); });

    module.def(
        "named_constellation",
        [](const std::string& name, const std::vector<double>& offset, int states) {
            return make_constellation(name, {offset, states});
        },
        without_gil());
    module.def("lattice_constellation", &make_lattice_constellation, without_gil());
    module.def("constellation_names", &constellation_names,
               "Every name that constellation() takes.");
    module.def("optimize_offset", &optimize_offset, "constellation"_a, "starts"_a = 8,
               without_gil(),
               "The offset of least energy that centroid iteration finds, for up to 2^16 points.");
}

void bind_labeling(py::module& module)
{
    using step_pair = std::pair<matrix, matrix>;
    const auto chain_of = [](const labeling& labels) {
        py::list steps;
        for (const auto& step : labels.chain()) {
            steps.append(py::make_tuple(to_array(step.sublattice), to_array(step.representatives)));
        }
        return steps;
    };
    py::class_<labeling, labels_ptr>(
        module, "Labeling", py::dynamic_attr(),
        "The map between a symbol's bits, in levels, and its vector u.")
        .def_property_readonly("constellation", &labeling::points)
        .def_property_readonly("kind", &labeling::kind)
        .def_property_readonly("planes", &labeling::planes, "p: the coset levels choose u mod 2^p.")
        .def_property_readonly("level_bits", &labeling::level_bits,
                               "The bits of each level in one point.")
        .def_property_readonly("chain", chain_of,
                               "(sublattice, coset representatives) of each set-partition step.")
        .def("is_top", &labeling::is_top, "level"_a,
             "True for the Gray-coded level above the coset levels.")
        .def("planes_below", &labeling::planes_below, "level"_a,
             "The p for which the earlier levels fix u mod 2^p, or None.")
        .def("map", &map, "bits"_a, "f: from bits of shape (count, m) to rows u.")
        .def("demap", &demap, "u"_a, "The inverse of map().")
        .def("modulate", &modulate, "bits"_a, "The mapper's samples for bits of shape (count, m).");

    module.def("named_labeling", &make_labeling, without_gil());
    module.def(
        "partition_labeling",
        [](const constellation::sptr& points, const std::vector<step_pair>& steps) {
            std::vector<partition_step> chain;
            chain.reserve(steps.size());
            for (const auto& [sublattice, representatives] : steps) {
                chain.push_back({sublattice, representatives});
            }
            return labeling::set_partition(points, chain);
        },
        without_gil());
}

} // namespace

void bind_schemes(py::module& module)
{
    bind_constellation(module);
    bind_labeling(module);
    const auto create = [](const labels_ptr& labels, const std::vector<component_code::sptr>& codes,
                           bool check, std::optional<int> ball_radius2, double ball_default) {
        return std::make_shared<scheme>(labels, codes,
                                        scheme_options{check, ball_radius2, ball_default});
    };
    py::class_<scheme, scheme::sptr>(module, "Scheme")
        .def(py::init(create))
        .def(py::init<const scheme&>())
        .def_property_readonly(
            "needed_snr_db", [](const scheme& s) { return s.options().needed_snr_db; },
            "For a rung, as measured: for a fading one the mean on Rayleigh's channel. Otherwise "
            "None.")
        .def_property_readonly(
            "gaussian_snr_db", [](const scheme& s) { return s.options().least_snr_db(); },
            "For a rung, the SNR that it needs on the Gaussian channel. Otherwise None.")
        .def_property_readonly("shaping",
                               [](const scheme& s) {
                                   return s.points()->shaping() == shaping_goal::peak ? "peak"
                                                                                      : "power";
                               })
        .def_property_readonly("labeling", &scheme::labels)
        .def_property_readonly("constellation", &scheme::points)
        .def_property_readonly("codes", &scheme::codes, "One for each level.")
        .def_property_readonly("has_check", &scheme::has_check, "Whether frames end in a CRC-32.")
        .def_property_readonly("ball_radius2",
                               [](const scheme& s) { return s.options().ball_radius2; })
        .def_property_readonly("ball_default",
                               [](const scheme& s) { return s.options().ball_default; })
        .def_property_readonly("active_levels", &scheme::active_levels,
                               "Those that are not frozen; blocks have a port for each.")
        .def_property_readonly("rate", &scheme::rate, "Payload bits a symbol.")
        .def_property_readonly("payload_bytes", &scheme::payload_bytes, "In one frame.")
        .def_property_readonly("frame_samples", &scheme::frame_samples)
        .def_property_readonly("frame_symbols", &scheme::frame_symbols)
        .def_property_readonly("block_symbols", &scheme::block_symbols,
                               "The fewest that can be mapped on their own.")
        .def("is_interleaved", &scheme::is_interleaved, "level"_a)
        .def("coded_bits", &scheme::coded_bits, "level"_a, "In one frame.")
        .def("information_bits", py::overload_cast<size_t>(&scheme::information_bits, py::const_),
             "level"_a, "In one frame.")
        .def("llr", &soft_bits, "samples"_a, "snr_db"_a, "level"_a = 0, "earlier"_a = py::none(),
             "mode"_a = "best", py::kw_only(), "priors"_a = py::none());
    module.def("checked_snr_db", &checked_snr_db);
}

} // namespace gr::voronoi::bindings
