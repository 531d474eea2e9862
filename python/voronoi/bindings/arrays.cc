// SPDX-License-Identifier: GPL-3.0-or-later
// Whole frames in arrays. arrays.py checks what users give, and calls these a piece at a time.
#include "bindings.h"

#include "channel/gaussian_noise.h"
#include "link/frame_encoder.h"
#include "link/observer.h"
#include "pas/pas.h"

namespace gr::voronoi::bindings {
namespace {

template <class T>
using target = py::array_t<T, py::array::c_style>;

struct frame_sizes {
    template <class Format>
    explicit frame_sizes(const Format& format)
        : bytes(format.payload_bytes()), samples(format.frame_samples())
    {
    }

    size_t frames_in(const py::array& payload, const py::array& signal) const
    {
        const size_t frames = payload.size() / bytes;
        if (payload.size() % bytes != 0 || static_cast<size_t>(signal.size()) != frames * samples) {
            refuse("the bytes and the samples must be the same whole number of frames");
        }
        return frames;
    }

    size_t bytes;
    size_t samples;
};

// These two serve one thread at a time.
class array_encoder
{
public:
    virtual ~array_encoder() = default;

    void encode(const array<uint8_t>& payload, target<sample>& samples)
    {
        const size_t frames = d_sizes.frames_in(payload, samples);
        const py::gil_scoped_release released;
        for (size_t frame = 0; frame < frames; ++frame) {
            encode_frame(payload.data() + frame * d_sizes.bytes,
                         samples.mutable_data() + frame * d_sizes.samples);
        }
    }

protected:
    explicit array_encoder(frame_sizes sizes) : d_sizes(sizes) {}
    virtual void encode_frame(const uint8_t* payload, sample* samples) = 0;

private:
    frame_sizes d_sizes;
};

template <class Encoder>
class encoder_of : public array_encoder
{
public:
    template <class Format>
    explicit encoder_of(const Format& format)
        : array_encoder(frame_sizes(*required(format, "the scheme"))), d_encoder(format)
    {
    }

private:
    void encode_frame(const uint8_t* payload, sample* samples) override
    {
        d_encoder.encode(payload, samples);
    }

    Encoder d_encoder;
};

class array_decoder
{
public:
    virtual ~array_decoder() = default;

    // A row for each frame: its iterations, whether it converged, its SNR and its check.
    array<double>
    decode(const array<sample>& samples, const py::handle& snr, target<uint8_t>& payload)
    {
        const size_t frames = d_sizes.frames_in(payload, samples);
        const given_snr snr_db(snr, samples.size());
        array<double> reports({frames, size_t{4}});
        {
            const py::gil_scoped_release released;
            double* row = reports.mutable_data();
            for (size_t frame = 0; frame < frames; ++frame) {
                const size_t first = frame * d_sizes.samples;
                const auto [report, is_good] =
                    decode_frame(samples.data() + first, snr_db.all(),
                                 snr_db.each() != nullptr ? snr_db.each() + first : nullptr,
                                 payload.mutable_data() + frame * d_sizes.bytes);
                *row++ = report.iterations;
                *row++ = report.converged ? 1 : 0;
                *row++ = report.snr_db;
                *row++ = is_good ? 1 : 0;
            }
        }
        return reports;
    }

protected:
    using outcome = std::pair<frame_report, bool>;

    explicit array_decoder(frame_sizes sizes) : d_sizes(sizes) {}
    virtual outcome decode_frame(const sample* samples,
                                 std::optional<double> snr_db,
                                 const float* snrs,
                                 uint8_t* payload) = 0;

private:
    frame_sizes d_sizes;
};

class scheme_array_decoder : public array_decoder
{
public:
    scheme_array_decoder(const scheme::sptr& scheme, receiver_mode mode)
        : array_decoder(frame_sizes(*required(scheme, "the scheme"))), d_scheme(scheme),
          d_decoder(scheme, mode), d_bits(scheme->information_bits()),
          d_levels(scheme->split_levels(d_bits.data()))
    {
    }

private:
    outcome decode_frame(const sample* samples,
                         std::optional<double> snr_db,
                         const float* snrs,
                         uint8_t* payload) override
    {
        const frame_report report = snrs != nullptr
                                        ? d_decoder.decode_with_snrs(samples, snrs, d_levels)
                                        : d_decoder.decode(samples, snr_db, d_levels);
        return {report, d_scheme->pack_payload(d_bits.data(), payload)};
    }

    scheme::sptr d_scheme;
    frame_decoder d_decoder;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t*> d_levels;
};

void fill_noise(std::vector<float>& noise, const float* snrs, std::optional<double> snr_db)
{
    if (snrs != nullptr) {
        std::transform(snrs, snrs + noise.size(), noise.begin(), noise_of_streamed);
    } else {
        std::fill(noise.begin(), noise.end(),
                  noise_of_streamed(static_cast<float>(*required(snr_db, "snr_db"))));
    }
}

class pas_array_decoder : public array_decoder
{
public:
    explicit pas_array_decoder(const pas_format::sptr& format)
        : array_decoder(frame_sizes(*required(format, "the scheme"))), d_codec(format),
          d_noise(format->frame_samples())
    {
    }

private:
    outcome decode_frame(const sample* samples,
                         std::optional<double> snr_db,
                         const float* snrs,
                         uint8_t* payload) override
    {
        if (snrs == nullptr && !snr_db) {
            snr_db = -10 * std::log10(d_codec.estimate_noise(samples));
        }
        fill_noise(d_noise, snrs, snr_db);
        return {d_codec.decode(samples, d_noise.data(), payload), true};
    }

    pas_codec d_codec;
    std::vector<float> d_noise;
};

array<float> pas_llr(const pas_format& format, const array<sample>& samples, const py::handle& snr)
{
    const given_snr snr_db(snr, samples.size());
    std::vector<float> noise(samples.size());
    array<float> llr({2 * noise.size(), format.label_bits()});
    {
        const py::gil_scoped_release released;
        fill_noise(noise, snr_db.each(), snr_db.all());
        format.llr(samples.data(), noise.data(), noise.size(), llr.mutable_data());
    }
    return llr;
}

array<sample> with_noise(const array<sample>& samples, double snr_db, uint64_t seed)
{
    const auto power = static_cast<float>(std::pow(10, -checked_snr_db(snr_db) / 10));
    array<sample> noisy(samples.size());
    {
        const py::gil_scoped_release released;
        add_gaussian_noise(samples.data(), samples.size(), seed, 0, power, noisy.mutable_data());
    }
    return noisy;
}

void bind_pas(py::module& module)
{
    py::class_<pas_format, pas_format::sptr>(module, "PasFormat")
        .def(py::init<distribution_matcher::composition, std::vector<int>, component_code::sptr,
                      size_t>(),
             without_gil())
        .def_property_readonly("scale", &pas_format::scale)
        .def("llr", &pas_llr);
    module.def("matcher_capacity", &distribution_matcher::capacity);
}

} // namespace

void bind_arrays(py::module& module)
{
    bind_pas(module);
    using encoder_ptr = std::unique_ptr<array_encoder>;
    using decoder_ptr = std::unique_ptr<array_decoder>;
    py::class_<array_encoder>(module, "ArrayEncoder")
        .def(py::init([](const scheme::sptr& scheme) -> encoder_ptr {
            return std::make_unique<encoder_of<frame_encoder>>(scheme);
        }))
        .def(py::init([](const pas_format::sptr& format) -> encoder_ptr {
            return std::make_unique<encoder_of<pas_codec>>(format);
        }))
        .def("encode", &array_encoder::encode, "payload"_a, "samples"_a.noconvert());
    py::class_<array_decoder>(module, "ArrayDecoder")
        .def(py::init([](const scheme::sptr& scheme, const std::string& mode) -> decoder_ptr {
            const py::gil_scoped_release released;
            return std::make_unique<scheme_array_decoder>(scheme, mode_named(mode));
        }))
        .def(py::init([](const pas_format::sptr& format, const std::string& mode) -> decoder_ptr {
            mode_named(mode); // the published receiver is the best one
            return std::make_unique<pas_array_decoder>(format);
        }))
        .def("decode", &array_decoder::decode, "samples"_a, "snr_db"_a, "payload"_a.noconvert());
    module.def("with_noise", &with_noise);
}

} // namespace gr::voronoi::bindings
