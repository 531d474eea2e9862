// SPDX-License-Identifier: GPL-3.0-or-later
// What the kernels must give on any instruction set.
#include "simd/known_answers.h"

#include "bits.h"
#include "channel/gaussian_noise.h"
#include "fec/ldpc_decoder.h"
#include "lattice/qam.h"
#include "lattice/quantizer.h"
#include "lattice/trellis_constellation.h"
#include "llr/extrinsic_llr.h"
#include "scheme/symbol_buffer.h"
#include <gnuradio/voronoi/quasi_cyclic.h>

namespace gr::voronoi {

extern const lattice_family d4_family, e8_family, bw16_family, leech_family;

namespace {

std::vector<uint8_t> probe_bits(size_t count)
{
    std::vector<uint8_t> bits(count);
    const auto bytes = probe_values<int8_t>(count / 8 + 1, 127);
    unpack_bits(reinterpret_cast<const uint8_t*>(bytes.data()), count, bits.data());
    return bits;
}

double packed_bits()
{
    const auto bits = probe_bits(2001);
    std::vector<uint8_t> bytes(251);
    pack_bits(bits.data(), bits.size(), bytes.data());
    return digest(bits) + digest(bytes);
}

double closest_points()
{
    double sum = 0;
    for (const lattice_family* family : {&d4_family, &e8_family, &bw16_family, &leech_family}) {
        constexpr size_t count = 70;
        const size_t n = family->generators()[0].size();
        const auto closest = make_family_quantizer(*family, 1);
        auto x = probe_values<double>(count * n, 40);
        auto u = probe_values<int32_t>(count * n, 40);
        closest->closest(std::vector(x).data(), count, x.data());
        closest->wrap(std::vector(u).data(), probe_values<double>(n, 0.5), count, u.data());
        sum += digest(x) + digest(u);
    }
    return sum;
}

// Long enough for an arc in every lane.
double trellis_searches()
{
    constexpr size_t steps = 4096;
    const auto x = probe_values<float>(2 * steps, 3);
    std::vector<uint8_t> word(4 * steps);
    least_power({4, {023, 035}}, x.data(), steps, word.data());
    least_peaks({4, {023, 035}}, x.data(), steps, word.data() + 2 * steps);
    return digest(word);
}

// A frame's samples, its LLRs at every level, its decisions and its measured SNR.
double whole_frame(const labeling::sptr& labels, double snr_db)
{
    const scheme uncoded(labels, {}, {false, {}, 20, 200});
    const size_t count = uncoded.frame_symbols();
    const auto bits = probe_bits(count * labels->points()->bits());
    symbol_buffer symbols(uncoded);
    symbols.begin(count);
    for (size_t level = 0; level < labels->levels(); ++level) {
        symbols.add_level(level, bits.data());
    }
    std::vector<sample> samples(uncoded.frame_samples());
    symbols.modulate(samples.data());
    add_gaussian_noise(samples.data(), samples.size(), 1, 0,
                       static_cast<float>(std::pow(10, -snr_db / 10)), samples.data());
    double sum = 10 * digest(reinterpret_cast<const float*>(samples.data()), 2 * samples.size());

    symbols.begin(count);
    sum += symbols.measure_snr(samples.data()).assumed_db;
    const observation seen = symbols.observe(samples.data(), snr_db, receiver_mode::best);
    for (size_t level = 0; level < labels->levels(); ++level) {
        std::vector<float> llr(uncoded.coded_bits(level));
        make_demodulator(uncoded, level, receiver_mode::best)->llr(seen, llr.data());
        for (float& value : llr) {
            value = std::clamp(value, -12.0F, 12.0F);
        }
        sum += digest(llr);
        if (!labels->is_top(level)) {
            symbols.add_level(level, bits.data());
        }
    }
    std::vector<uint8_t> decided(uncoded.coded_bits(labels->levels() - 1));
    symbols.decide(labels->levels() - 1);
    symbols.read_level(labels->levels() - 1, decided.data());
    return sum + digest(decided);
}

double demodulators()
{
    const auto lattice = make_constellation("d4-11", {{0.1, 0.23, -0.31, 0.17}});
    const auto qam = make_constellation("qam-256");
    return whole_frame(labeling::hybrid(lattice, {1}), 19) + whole_frame(labeling::gray(qam), 24) +
           whole_frame(make_labeling(qam, "sp"), 24);
}

// A real prior would take too long to measure.
struct shaped_qam : qam_constellation {
    shaped_qam() : qam_constellation("", {6}) {}

    std::vector<std::vector<double>> prior() const override
    {
        return {2, {0.02, 0.08, 0.15, 0.25, 0.25, 0.15, 0.08, 0.02}};
    }
};

double llrs_under_a_prior()
{
    constexpr size_t count = 50;
    const auto y = probe_values<float>(2 * count, 5);
    const std::vector<int32_t> coset(y.size());
    std::vector<float> llr(6 * count);
    make_prior_demodulator(*labeling::gray(std::make_shared<shaped_qam>()))
        ->llr({y.data(), coset.data(), count, 3}, llr.data());
    return digest(llr);
}

double extrinsic_llrs()
{
    constexpr size_t count = 20;
    const auto points = make_constellation("d4-9", {{0.1, 0.23, -0.31, 0.17}});
    const auto y = probe_values<float>(4 * count, 5);
    const std::vector<int32_t> coset(y.size());
    auto llr = probe_values<float>(9 * count, 3);
    const auto demodulator = make_extrinsic_demodulator(*labeling::gray(points), llr_horizon);
    demodulator->observe({y.data(), coset.data(), count, 0.5});
    demodulator->llr(0, count, std::vector(llr).data(), llr.data());
    return digest(llr);
}

// Of a code whose layers have few edges and many. Each decoder is asked by itself, or one would
// cover for another.
double corrected_words()
{
    constexpr int lift = 101;
    constexpr int iterations = 20;
    base_graph graph{lift, 28, {{}, {}, {}, {}}, {}, 4, true};
    for (int group = 0; group < graph.information_groups(); ++group) {
        for (const int layer : {0, 1, 2 + group % 2}) {
            graph.layers[layer].push_back({group, group * (group + 3) * (layer + 1) % lift});
        }
    }
    const auto code = quasi_cyclic_code(graph);
    std::vector<uint8_t> sent(code->length());
    code->make_codec(schedule::layered)
        ->encode(probe_bits(code->information_bits()).data(), sent.data());
    auto llr = probe_values<float>(sent.size(), 2);
    for (size_t i = 0; i < llr.size(); ++i) {
        const float size = i % 97 == 0 ? -1 : llr[i] + 6;
        llr[i] = sent[i] != 0 ? size : -size;
    }
    const auto corrects = [&](const std::unique_ptr<ldpc_decoder>& decoder) {
        std::vector<uint8_t> word(sent.size());
        return decoder->decode(llr.data(), word.data(), {}).converged && word == sent ? 1.0 : 0.0;
    };
    return corrects(make_quasi_cyclic_decoder(graph, iterations, schedule::layered)) +
           corrects(make_min_sum_decoder(graph, iterations)) +
           corrects(make_sparse_decoder(expand(graph), sent.size(), iterations, schedule::layered));
}

[[maybe_unused]] const bool are_required = require_answers({
    {"the packing of bits", packed_bits, -1025.2037},
    {"the lattices", closest_points, 1837.3791},
    {"the trellis", trellis_searches, -103.6199},
    {"the LLRs", demodulators, 166.147, 0.2},
    {"the LLRs under a prior", llrs_under_a_prior, 83.027, 0.1},
    {"the extrinsic LLRs", extrinsic_llrs, 34.7882, 0.01},
    {"the LDPC decoders", corrected_words, 3},
});

} // namespace
} // namespace gr::voronoi
