// SPDX-License-Identifier: GPL-3.0-or-later
// Whole frames in arrays. arrays.py checks what users give, and calls these a piece at a time.
#include "bindings.h"

#include "channel/gaussian_noise.h"
#include "scheme/frame_encoder.h"
#include "scheme/pas/pas.h"

namespace gr::voronoi::bindings {
namespace {

template <class T>
using target = py::array_t<T, py::array::c_style>;

// A fade below -50 dB counts as that.
void fill_noise(std::vector<float>& noise, const float* snrs, std::optional<double> snr_db)
{
    const auto noise_of = [](float db) { return std::exp(-0.23025851F * std::max(-50.0F, db)); };
    if (snrs != nullptr) {
        std::transform(snrs, snrs + noise.size(), noise.begin(), noise_of);
    } else {
        std::fill(noise.begin(), noise.end(),
                  noise_of(static_cast<float>(std::min(*required(snr_db, "snr_db"), 200.0))));
    }
}

// These two serve one thread at a time.
class array_encoder
{
public:
    array_encoder(const scheme::sptr& scheme, bool scramble)
        : d_format(required(scheme, "the scheme")->format(scramble)),
          d_frame_samples(scheme->frame_samples()),
          d_encode([encoder = std::make_shared<frame_encoder>(scheme)](auto bytes, auto samples) {
              encoder->encode_information(bytes, samples);
          })
    {
    }

    array_encoder(const pas_format::sptr& format, bool scramble)
        : d_format(required(format, "the scheme")->payload_bytes(), false, scramble),
          d_frame_samples(format->frame_samples()),
          d_encode([codec = std::make_shared<pas_codec>(format)](auto bytes, auto samples) {
              codec->encode(bytes, samples);
          })
    {
    }

    size_t frames_for(size_t bytes) const
    {
        const size_t rest = bytes % d_format.payload_bytes();
        return bytes / d_format.payload_bytes() + (rest > 0 ? 1 : 0) +
               (rest > d_format.most_padded_bytes() ? 1 : 0);
    }

    void encode(const array<uint8_t>& data, target<sample>& samples)
    {
        const size_t size = data.size();
        if (static_cast<size_t>(samples.size()) != frames_for(size) * d_frame_samples) {
            refuse("the samples must be the frames that the bytes need");
        }
        const py::gil_scoped_release released;
        sample* frame = samples.mutable_data();
        for (size_t done = 0; done < size; frame += d_frame_samples) {
            const size_t share = size - done >= d_format.payload_bytes()
                                     ? d_format.payload_bytes()
                                     : std::min(size - done, d_format.most_padded_bytes());
            d_encode(d_format.wrap(data.data() + done, share).data(), frame);
            done += share;
        }
    }

private:
    payload_format d_format;
    size_t d_frame_samples;
    std::function<void(const uint8_t*, sample*)> d_encode;
};

class array_decoder
{
public:
    array_decoder(const scheme::sptr& scheme, const std::string& mode, bool scramble)
        : d_format(required(scheme, "the scheme")->format(scramble)),
          d_frame_samples(scheme->frame_samples())
    {
        const py::gil_scoped_release released;
        const auto decoder = std::make_shared<frame_decoder>(scheme, mode_named(mode));
        std::vector<uint8_t> bits(scheme->information_bits());
        d_decode = [=](auto samples, auto snr_db, auto snrs, auto& information) mutable {
            const auto levels = scheme->split_levels(bits.data());
            const frame_report report = snrs != nullptr
                                            ? decoder->decode_with_snrs(samples, snrs, levels)
                                            : decoder->decode(samples, snr_db, levels);
            information = scheme->pack_information({levels.begin(), levels.end()});
            return report;
        };
    }

    array_decoder(const pas_format::sptr& format, const std::string& mode, bool scramble)
        : d_format(required(format, "the scheme")->payload_bytes(), false, scramble),
          d_frame_samples(format->frame_samples())
    {
        mode_named(mode); // the published receiver is the best one
        const auto codec = std::make_shared<pas_codec>(format);
        std::vector<float> noise(d_frame_samples);
        d_decode = [=](auto samples, auto snr_db, auto snrs, auto& information) mutable {
            if (snrs == nullptr && !snr_db) {
                snr_db = -10 * std::log10(codec->estimate_noise(samples));
            }
            fill_noise(noise, snrs, snr_db);
            return codec->decode(samples, noise.data(), information.data());
        };
    }

    // A row for each frame: its iterations, whether it converged, its SNR, its check and its size.
    array<double>
    decode(const array<sample>& samples, const py::handle& snr, target<uint8_t>& payload)
    {
        const size_t frames = samples.size() / d_frame_samples;
        const size_t frame_bytes = d_format.payload_bytes();
        if (static_cast<size_t>(payload.size()) != frames * frame_bytes) {
            refuse("the bytes and the samples must be the same whole number of frames");
        }
        const given_snr snr_db(snr, samples.size());
        array<double> reports({frames, size_t{5}});
        {
            const py::gil_scoped_release released;
            double* row = reports.mutable_data();
            std::vector<uint8_t> bytes(d_format.information_bytes());
            for (size_t frame = 0; frame < frames; ++frame) {
                const size_t first = frame * d_frame_samples;
                const frame_report report =
                    d_decode(samples.data() + first, snr_db.all(),
                             snr_db.each() != nullptr ? snr_db.each() + first : nullptr, bytes);
                const auto [size, is_good] = d_format.unwrap(bytes.data());
                std::copy_n(bytes.begin(), frame_bytes,
                            payload.mutable_data() + frame * frame_bytes);
                *row++ = report.iterations;
                *row++ = report.converged ? 1 : 0;
                *row++ = report.snr_db;
                *row++ = is_good ? 1 : 0;
                *row++ = static_cast<double>(size);
            }
        }
        return reports;
    }

private:
    payload_format d_format;
    size_t d_frame_samples;
    // Takes a frame's samples, their one SNR or each one's, and room for its information bytes.
    std::function<frame_report(
        const sample*, std::optional<double>, const float*, std::vector<uint8_t>&)>
        d_decode;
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
    py::class_<array_encoder>(module, "ArrayEncoder")
        .def(py::init<const scheme::sptr&, bool>())
        .def(py::init<const pas_format::sptr&, bool>())
        .def("frames_for", &array_encoder::frames_for)
        .def("encode", &array_encoder::encode, "data"_a, "samples"_a.noconvert());
    py::class_<array_decoder>(module, "ArrayDecoder")
        .def(py::init<const scheme::sptr&, const std::string&, bool>())
        .def(py::init<const pas_format::sptr&, const std::string&, bool>())
        .def("decode", &array_decoder::decode, "samples"_a, "snr_db"_a, "payload"_a.noconvert());
    module.def("with_noise", &with_noise);
}

} // namespace gr::voronoi::bindings
