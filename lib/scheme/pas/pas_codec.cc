// SPDX-License-Identifier: GPL-3.0-or-later
#include "scheme/pas/pas.h"

#include "bits.h"
#include "llr/demodulator.h"
#include "scheme/snr_estimator.h"
#include "text.h"

namespace gr::voronoi {

pas_codec::pas_codec(pas_format::sptr format)
    : d_format(std::move(format)),
      d_coder(required(d_format, "the format")->code().make_codec(schedule::layered)),
      d_payload_bits(8 * d_format->payload_bytes()), d_amplitudes(d_format->matcher().length()),
      d_information(d_format->code().information_bits()), d_word(d_format->code().length()),
      d_label_llrs(d_amplitudes.size() * d_format->label_bits()),
      d_word_llrs(d_word.size(), -llr_horizon) // which stays on the zeros that are not sent
{
}

double pas_codec::point_at(size_t coordinate) const
{
    const double size = (2 * d_amplitudes[coordinate] + 1) * d_format->scale();
    return d_word[d_format->place_of(coordinate, 0)] != 0 ? -size : size;
}

void pas_codec::encode(const uint8_t* payload, sample* samples)
{
    const pas_format& format = *d_format;
    const size_t bits = format.label_bits();
    unpack_bits(payload, d_payload_bits.size(), d_payload_bits.data());
    format.matcher().match(d_payload_bits.data(), d_amplitudes.data());
    std::fill(d_information.begin(), d_information.end(), 0);
    for (size_t bit = 1; bit < bits; ++bit) {
        std::transform(d_amplitudes.begin(), d_amplitudes.end(),
                       &d_information[format.place_of(0, bit)],
                       [shift = bits - 1 - bit](uint8_t amplitude) {
                           return to_gray(amplitude) >> shift & 1;
                       });
    }
    std::copy_n(d_payload_bits.data() + format.matcher().bits(), format.data_signs(),
                d_information.data() + format.place_of(0, 0));
    d_coder->encode(d_information.data(), d_word.data());
    auto* coordinates = reinterpret_cast<float*>(samples);
    for (size_t i = 0; i < d_amplitudes.size(); ++i) {
        coordinates[i] = static_cast<float>(point_at(i));
    }
}

// With one noise power, the LLRs are smooth functions of the coordinate alone.
void pas_codec::interpolate_llrs(const sample* samples, float noise)
{
    constexpr int nodes_a_step = 16;
    constexpr int steps_outside = 4;
    const size_t bits = d_format->label_bits();
    const size_t half = nodes_a_step * (d_format->matcher().counts().size() + steps_outside);
    const auto spacing = static_cast<float>(2 * d_format->scale() / nodes_a_step);
    std::vector<sample> nodes(half + 1);
    for (size_t i = 0; i < nodes.size(); ++i) {
        const float place = static_cast<float>(2 * i) - static_cast<float>(half);
        nodes[i] = spacing * sample(place, place + 1);
    }
    std::vector<float> table(2 * nodes.size() * bits);
    d_format->llr(nodes.data(), std::vector(nodes.size(), noise).data(), nodes.size(),
                  table.data());

    const auto* coordinates = reinterpret_cast<const float*>(samples);
    const auto centre = static_cast<float>(half);
    for (size_t i = 0; i < d_amplitudes.size(); ++i) {
        const float place = std::clamp(coordinates[i] / spacing + centre, 0.0F, 2 * centre);
        const auto node = static_cast<int>(place);
        const float share = place - static_cast<float>(node);
        const float* below = &table[node * bits];
        for (size_t bit = 0; bit < bits; ++bit) {
            d_label_llrs[i * bits + bit] = below[bit] + share * (below[bits + bit] - below[bit]);
        }
    }
}

frame_report pas_codec::decode(const sample* samples, const float* noise, uint8_t* payload)
{
    const pas_format& format = *d_format;
    const size_t bits = format.label_bits();
    const size_t length = d_amplitudes.size();
    if (std::equal(noise + 1, noise + format.frame_samples(), noise)) {
        interpolate_llrs(samples, noise[0]);
    } else {
        format.llr(samples, noise, format.frame_samples(), d_label_llrs.data());
    }
    for (size_t bit = 0; bit < bits; ++bit) {
        for (size_t i = 0; i < length; ++i) {
            d_word_llrs[format.place_of(i, bit)] = d_label_llrs[i * bits + bit];
        }
    }
    const decoding result =
        d_coder->decode(d_word_llrs.data(), d_word.data(), d_information.data());

    std::fill(d_amplitudes.begin(), d_amplitudes.end(), 0);
    for (size_t bit = 1; bit < bits; ++bit) {
        const uint8_t* gray = &d_word[format.place_of(0, bit)];
        std::transform(d_amplitudes.begin(), d_amplitudes.end(), gray, d_amplitudes.begin(),
                       [](uint8_t above, uint8_t own) { return above << 1 | ((above & 1) ^ own); });
    }
    const bool fits = format.matcher().unmatch(d_amplitudes.data(), d_payload_bits.data());
    std::copy_n(&d_word[format.place_of(0, 0)], format.data_signs(),
                d_payload_bits.data() + format.matcher().bits());
    pack_bits(d_payload_bits.data(), d_payload_bits.size(), payload);

    frame_report report{result.converged && fits, result.iterations, NAN};
    if (report.converged) {
        const auto* coordinates = reinterpret_cast<const float*>(samples);
        double energy = 0;
        for (size_t i = 0; i < length; ++i) {
            energy += std::pow(coordinates[i] - point_at(i), 2);
        }
        report.snr_db = std::min(-10 * std::log10(2 * energy / static_cast<double>(length)),
                                 max_measured_snr_db);
    }
    return report;
}

// Expectation maximization, from the distances to the nearest points, which are too small.
float pas_codec::estimate_noise(const sample* samples) const
{
    constexpr int rounds = 8;
    constexpr int neighbours = 2;
    const size_t used = std::min<size_t>(d_amplitudes.size(), 4096);
    const auto& counts = d_format->matcher().counts();
    const int top = static_cast<int>(counts.size()) - 1;
    const auto* coordinates = reinterpret_cast<const float*>(samples);
    const double step = 2 * d_format->scale();
    double power = 1e-12; // in squared steps
    for (int round = 0; round < rounds; ++round) {
        double sum = 0;
        for (size_t i = 0; i < used; ++i) {
            const double y = std::abs(coordinates[i]) / step - 0.5;
            const int nearest = static_cast<int>(std::min<double>(y + 0.5, top));
            const double least = (y - nearest) * (y - nearest);
            double total = 1e-30;
            double excess = 0;
            for (int point = nearest - neighbours; point <= std::min(nearest + neighbours, top);
                 ++point) {
                const int amplitude = point < 0 ? -1 - point : point;
                const double more = std::max((y - point) * (y - point) - least, 0.0);
                const double weight =
                    counts[amplitude] * std::exp(static_cast<float>(-more / power));
                total += weight;
                excess += weight * more;
            }
            sum += least + excess / total;
        }
        power = std::max(2 * sum / static_cast<double>(used), 1e-12);
    }
    return static_cast<float>(std::min(power * step * step, 1e5));
}

} // namespace gr::voronoi
