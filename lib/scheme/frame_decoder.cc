// SPDX-License-Identifier: GPL-3.0-or-later
// The receivers of the paper's Fig. 3. The uncoded levels come last, by (37) and then (38) or (41).
#include <gnuradio/voronoi/frame_decoder.h>

#include "fec/permutation.h"
#include "scheme/shaping_code.h"
#include "scheme/symbol_buffer.h"
#include "scheme/word_demapper.h"
#include "text.h"

#include <numeric>

namespace gr::voronoi {
namespace {

// The low planes that codes vouch for. Mere decisions would hide the noise that made them wrong.
int decoded_planes(const scheme& scheme)
{
    int planes = 0;
    for (size_t level = 0; level < scheme.codes().size(); ++level) {
        planes = scheme.labels()->planes_below(level).value_or(planes);
        if (scheme.codes()[level]->is_uncoded()) {
            return planes;
        }
    }
    return scheme.labels()->planes();
}

schedule schedule_for(receiver_mode mode, const decoder_guards& guards)
{
    if (mode == receiver_mode::paper) {
        return schedule::flooding;
    }
    return guards.gives_up ? schedule::layered_until_stalled : schedule::layered;
}

} // namespace

class frame_decoder::stages
{
public:
    stages(scheme::sptr scheme, receiver_mode mode, decoder_guards guards)
        : d_scheme(std::move(scheme)), d_mode(mode), d_guards(guards), d_symbols(*d_scheme),
          d_decoded_planes(decoded_planes(*d_scheme))
    {
        const auto& codes = d_scheme->codes();
        // The uncoded levels at the end come from one nearest point, if the rest fix whole planes.
        d_first_plain = codes.size();
        for (size_t level = codes.size(); level-- > 0 && codes[level]->is_uncoded();) {
            if (d_scheme->labels()->planes_below(level)) {
                d_first_plain = level;
            }
        }
        for (size_t level = 0; level < d_first_plain; ++level) {
            stage& added = d_stages.emplace_back();
            if (codes[level]->is_frozen()) {
                continue;
            }
            added.coder = codes[level]->make_codec(schedule_for(mode, guards));
            if (codes[level]->wants_soft_input() || !d_scheme->labels()->is_top(level)) {
                added.soft = make_demodulator(*d_scheme, level, mode);
            }
            d_shaped = added.soft ? shaped_codec::of(added.coder.get(), *d_scheme) : nullptr;
            if (d_scheme->is_interleaved(level)) {
                d_order.emplace(codes[level]->length());
                d_ordered_llr.resize(codes[level]->length());
                if (mode == receiver_mode::best && !guards.gives_up &&
                    word_demapper::helps(*d_scheme)) {
                    d_again.emplace(*d_scheme, *d_order);
                }
            }
            d_bits.resize(std::max(d_bits.size(), d_scheme->coded_bits(level)));
        }
        d_symbols.begin(d_scheme->frame_symbols());
    }

    std::vector<uint8_t*> split_levels(uint8_t* bits) const { return d_scheme->split_levels(bits); }

    frame_report
    decode(const sample* samples, std::optional<double> snr_db, uint8_t* const* outputs)
    {
        d_symbols.begin(d_scheme->frame_symbols());
        const double assumed =
            snr_db ? checked_snr_db(*snr_db) : d_symbols.measure_snr(samples).assumed_db;
        return decode_levels(samples, d_symbols.observe(samples, assumed, d_mode), outputs);
    }

    frame_report
    decode_with_snrs(const sample* samples, const float* snr_db, uint8_t* const* outputs)
    {
        d_symbols.begin(d_scheme->frame_symbols());
        return decode_levels(samples, d_symbols.observe(samples, snr_db, d_mode), outputs);
    }

    frame_report
    decode_levels(const sample* samples, const observation& seen, uint8_t* const* outputs)
    {
        frame_report report;
        if (d_again) {
            d_again->begin(seen);
        }
        for (size_t level = 0; level < d_first_plain; ++level) {
            if (!d_stages[level].coder) {
                d_symbols.add_level(level, nullptr);
                continue;
            }
            if (report.converged) {
                report.planes = d_scheme->labels()->planes_below(level).value_or(report.planes);
            }
            if (!decode_shaped(seen, *outputs, report)) {
                demodulate(level, seen);
                decode_words(level, *outputs, report);
            }
            ++outputs;
            if (d_guards.gives_up && !report.converged &&
                report.iterations < decoder_guards::iterations_when_trapped &&
                d_scheme->codes()[level]->wants_soft_input()) {
                report.snr_db = d_symbols.measure_snr(samples, report.planes).measured_db;
                report.is_complete = false;
                return report;
            }
            if (!d_scheme->labels()->is_top(level)) {
                d_symbols.add_level(level, d_bits.data());
            }
        }
        if (d_first_plain < d_scheme->codes().size()) {
            d_symbols.decide(d_first_plain);
        }
        for (size_t level = d_first_plain; level < d_scheme->codes().size(); ++level) {
            d_symbols.read_level(level, *outputs++);
        }
        report.planes =
            report.converged ? d_decoded_planes : std::min(report.planes, d_decoded_planes);
        if (report.converged && seen.varying_noise == nullptr &&
            d_scheme->codes()[0]->lays_out_labels()) {
            report.snr_db = snr_at_decoded_points(samples);
            return report;
        }
        const bool trusts_planes = report.converged || d_guards.gives_up;
        report.snr_db =
            d_symbols.measure_snr(samples, trusts_planes ? report.planes : 0).measured_db;
        return report;
    }

    void nearest_points(const sample* samples, int planes, sample* points)
    {
        d_symbols.nearest_points(samples, planes, points);
    }

    void remodulate(sample* samples)
    {
        // No later stage needed a coded top level, so its words still wait in d_bits.
        if (d_shaped != nullptr) {
            d_symbols.set_places(d_shaped->places());
        } else if (d_first_plain > 0 && d_scheme->labels()->is_top(d_first_plain - 1) &&
                   d_stages.back().coder) {
            std::vector<uint8_t> sent = d_bits;
            for (size_t first = 0; d_order && first < sent.size(); first += d_ordered_llr.size()) {
                d_order->apply(&d_bits[first], &sent[first]);
            }
            d_symbols.replace_top_level(sent.data());
        }
        d_symbols.modulate(samples);
    }

private:
    struct stage {
        std::unique_ptr<codec> coder;      // none for a frozen level
        std::unique_ptr<demodulator> soft; // none where hard decisions serve
    };

    // A fading scheme's grid is hidden in the noise, but its code vouches for the whole points.
    double snr_at_decoded_points(const sample* samples)
    {
        std::vector<sample> points(d_scheme->frame_samples());
        remodulate(points.data());
        const double energy =
            std::transform_reduce(points.begin(), points.end(), samples, 0.0, std::plus<>(),
                                  [](sample sent, sample got) { return std::norm(got - sent); });
        const double snr_db = -10 * std::log10(energy / static_cast<double>(points.size()));
        return std::isinf(energy) ? NAN : std::min(snr_db, max_measured_snr_db);
    }

    bool decode_shaped(const observation& seen, uint8_t* information, frame_report& report)
    {
        const auto result =
            d_shaped != nullptr
                ? d_shaped->decode_seen(*d_stages[0].soft, seen,
                                        d_guards.llr_limit.value_or(llr_horizon), information)
                : std::nullopt;
        if (result) {
            report.iterations = result->iterations;
            report.converged = result->converged;
        }
        return result.has_value();
    }

    void demodulate(size_t level, const observation& seen)
    {
        d_llr.resize(d_bits.size());
        if (d_stages[level].soft) {
            d_stages[level].soft->llr(seen, d_llr.data());
            if (const auto limit = d_guards.llr_limit) {
                std::transform(
                    d_llr.data(), d_llr.data() + d_scheme->coded_bits(level), d_llr.data(),
                    [most = *limit](float llr) { return std::min(std::max(llr, -most), most); });
            }
            return;
        }
        d_symbols.decide(level);
        d_symbols.read_level(level, d_bits.data());
        std::transform(d_bits.data(), d_bits.data() + d_scheme->coded_bits(level), d_llr.data(),
                       [](uint8_t bit) { return static_cast<float>(2 * bit - 1); });
    }

    void decode_words(size_t level, uint8_t* information, frame_report& report)
    {
        const component_code& code = *d_scheme->codes()[level];
        codec& coder = *d_stages[level].coder;
        const bool reencodes = d_mode == receiver_mode::paper && !d_scheme->labels()->is_top(level);
        const size_t words = d_scheme->coded_bits(level) / code.length();
        size_t iterations = 0;
        for (size_t index = 0; index < words; ++index, information += code.information_bits()) {
            const float* llr = &d_llr[index * code.length()];
            uint8_t* word = &d_bits[index * code.length()];
            if (d_order) {
                d_order->undo(llr, d_ordered_llr.data());
                llr = d_ordered_llr.data();
            }
            const decoding result = coder.decode_soft(
                llr, word, information, d_again ? d_again->for_word(index) : soft_exchange());
            iterations += result.iterations;
            report.converged = report.converged && result.converged;
            if (reencodes) {
                coder.encode(information, word);
            }
        }
        report.iterations += static_cast<int>((iterations + words / 2) / words);
    }

    scheme::sptr d_scheme;
    receiver_mode d_mode;
    decoder_guards d_guards;
    symbol_buffer d_symbols;
    int d_decoded_planes;
    size_t d_first_plain;
    std::vector<stage> d_stages;
    shaped_codec* d_shaped = nullptr; // the only stage's coder, if it is one
    std::optional<permutation> d_order;
    std::optional<word_demapper> d_again;
    std::vector<float> d_llr;
    std::vector<float> d_ordered_llr;
    std::vector<uint8_t> d_bits;
};

frame_decoder::frame_decoder(const scheme::sptr& scheme, receiver_mode mode, decoder_guards guards)
    : d_stages(std::make_unique<stages>(required(scheme, "the scheme"), mode, guards))
{
}

frame_decoder::~frame_decoder() = default;

frame_report frame_decoder::decode(const sample* samples,
                                   std::optional<double> snr_db,
                                   const std::vector<uint8_t*>& active_levels)
{
    return d_stages->decode(samples, snr_db, active_levels.data());
}

frame_report
frame_decoder::decode(const sample* samples, std::optional<double> snr_db, uint8_t* bits)
{
    return decode(samples, snr_db, d_stages->split_levels(bits));
}

frame_report frame_decoder::decode_with_snrs(const sample* samples,
                                             const float* snr_db,
                                             const std::vector<uint8_t*>& active_levels)
{
    return d_stages->decode_with_snrs(samples, snr_db, active_levels.data());
}

void frame_decoder::nearest_points(const sample* samples, int planes, sample* points)
{
    d_stages->nearest_points(samples, planes, points);
}

void frame_decoder::remodulate(sample* samples) { d_stages->remodulate(samples); }

} // namespace gr::voronoi
