// SPDX-License-Identifier: GPL-3.0-or-later
#include "scheme/input_fault.h"

#include "text.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::voronoi {
namespace {

// GNU Radio's Channel Model is 3 samples early, and each shift that is tried costs a decoding.
constexpr int most_shift_samples = 8;
// The waterfalls of the catalog's long codes lie within this of Shannon's limit.
constexpr double usual_gap_db = 3;

// exp(2 pi j turns), to a 256th of a turn.
sample phasor(float turns)
{
    static const auto table = [] {
        std::array<sample, 256> steps;
        for (size_t i = 0; i < steps.size(); ++i) {
            steps[i] = std::polar(1.0, 2 * M_PI * (static_cast<double>(i) + 0.5) / 256 - M_PI);
        }
        return steps;
    }();
    // Whole turns are added, since the conversion needs a positive number.
    const float steps = std::clamp(turns, -1e4F, 1e4F) * 256 + (256e4F + 128);
    return table[static_cast<uint32_t>(steps) % 256];
}

class frame_view
{
public:
    frame_view(const scheme& scheme, const sample* samples)
        : d_samples(samples), d_symbols(scheme.frame_symbols()), d_places(scheme.samples_in(1)),
          d_step(scheme.points()->scale())
    {
    }

    // The mean cosine of snr_estimator.h, for a signal with this gain and any offset at each place
    // of a symbol.
    double cosine_at(std::complex<double> gain) const
    {
        const auto values = static_cast<double>(2 * d_places * d_symbols);
        return std::sqrt(std::max(excess_at(gain), 0.0) / values);
    }

    // The same, or zero unless the grid is certain: chance passes once in 10^10.
    double grid_at(std::complex<double> gain) const
    {
        const double excess = excess_at(gain);
        const bool is_significant = excess > 6 * std::sqrt(2 * d_places) + 20;
        // A few points in noise answer at any gain, and more at a higher one. A grid does not.
        return is_significant && excess_at(2.0 * gain) < excess / 4 ? cosine_at(gain) : 0;
    }

    // The power tells the gain, and the peak in phase is about a step wide at the outer points.
    std::complex<double> likeliest_gain(double power) const
    {
        const int phases = static_cast<int>(8 / d_step) + 8;
        std::pair<double, double> best(-INFINITY, 0);
        for (int phase = -phases / 2; phase < phases - phases / 2; ++phase) {
            const double angle = M_PI / 2 * phase / phases;
            best = std::max(best, {excess_at(std::polar(std::sqrt(power), angle)), angle});
        }
        return std::polar(std::sqrt(power), best.second);
    }

    // Data that is not random makes patterns that could pass for another grid, or for a delay.
    bool has_no_mean(double power) const
    {
        double total = 0;
        for (size_t place = 0; place < d_places; ++place) {
            sample sum;
            for (size_t symbol = 0; symbol < d_symbols; ++symbol) {
                sum += d_samples[symbol * d_places + place];
            }
            total += std::norm(std::complex<double>(sum));
        }
        return total / power / static_cast<double>(d_symbols) <
               static_cast<double>(3 * d_places + 8);
    }

    double noise_at(double cosine) const
    {
        return -std::log(std::min(cosine, 1.0)) * std::pow(d_step / M_PI, 2);
    }

private:
    double excess_at(std::complex<double> gain) const
    {
        const sample to_grid(1.0 / (gain * d_step));
        double total = 0;
        for (size_t place = 0; place < d_places; ++place) {
            sample in_phase;
            sample quadrature;
            for (size_t symbol = 0; symbol < d_symbols; ++symbol) {
                const sample y = d_samples[symbol * d_places + place] * to_grid;
                in_phase += phasor(y.real());
                quadrature += phasor(y.imag());
            }
            total += std::norm(in_phase) + std::norm(quadrature);
        }
        return total / static_cast<double>(d_symbols) - static_cast<double>(2 * d_places);
    }

    const sample* d_samples;
    size_t d_symbols;
    size_t d_places;
    double d_step;
};

struct grid_fit {
    double cosine = 0;
    float worst_distance = 0;
};

// To the grid at the scheme's own gain and offsets.
grid_fit fit_of(const scheme& scheme, const sample* samples)
{
    std::vector<float> y(2 * scheme.frame_samples());
    grid(*scheme.labels()).receive(samples, scheme.frame_symbols(), 1, y.data());
    grid_fit fit;
    for (const float value : y) {
        fit.cosine += phasor(value).real() / static_cast<double>(y.size());
        fit.worst_distance = std::max(fit.worst_distance, std::abs(value - std::round(value)));
    }
    return fit;
}

// Zero if bounded LLRs were all that it took, as after a click.
std::optional<int> delay_that_decodes(const scheme::sptr& scheme, const sample* samples)
{
    // The limit keeps the missing samples at one end from outvoting their checks.
    frame_decoder decoder(scheme, receiver_mode::best, {8.0F, true});
    const auto size = static_cast<ptrdiff_t>(scheme->frame_samples());
    std::vector<sample> padded(size + ptrdiff_t{2} * most_shift_samples);
    std::copy_n(samples, size, &padded[most_shift_samples]);
    std::vector<uint8_t> bits(scheme->information_bits());
    for (int tried = 0; tried <= 2 * most_shift_samples; ++tried) {
        const int delay = tried % 2 == 0 ? -tried / 2 : (tried + 1) / 2;
        if (decoder.decode(&padded[most_shift_samples - delay], {}, bits.data()).converged) {
            return delay;
        }
    }
    return std::nullopt;
}

std::string wording_of_gain(double gain_db, double radians)
{
    // Adding zero turns -0 into 0.
    return concat("is not scaled: its signal has a gain of ", std::round(10 * gain_db) / 10 + 0.0,
                  " dB and a phase of ", std::round(radians * 180 / M_PI) + 0.0,
                  " degrees (or quarter turns more), where both must be 0");
}

std::string wording_of_delay(int delay)
{
    const int count = std::abs(delay);
    return concat("is not aligned: it comes ", count, count == 1 ? " sample" : " samples",
                  delay > 0 ? " early, so put a Delay of " : " late, so put a Skip Head of ", count,
                  " before this block");
}

} // namespace

std::optional<std::string>
input_fault(const scheme::sptr& scheme, const sample* samples, const frame_report& report)
{
    const size_t size = scheme->frame_samples();
    const double power = std::transform_reduce(samples, samples + size, 0.0, std::plus<>(),
                                               [](sample one) { return std::norm(one); }) /
                         static_cast<double>(size);
    const bool is_well = report.converged && !std::isnan(report.snr_db) && power > 0.9 && power < 2;
    const frame_view frame(*scheme, samples);
    if (is_well || !(power > 1e-30 && power < 1e30) || !frame.has_no_mean(power)) {
        return std::nullopt;
    }
    const double unmoved = frame.grid_at(1);
    if (unmoved == 0 || std::abs(power / (1 + frame.noise_at(unmoved)) - 1) > 0.1) {
        const std::complex<double> gain = frame.likeliest_gain(power);
        const double found = frame.grid_at(gain);
        const double gain_db = found > 0 ? 10 * std::log10(power / (1 + frame.noise_at(found))) : 0;
        // A gain such as 2, or one near 0, puts the points on the right grid again. Clicks raise
        // the power too, but then the right grid is the clearer one.
        const double right = frame.cosine_at(1);
        if (found > 3 * right || gain_db < -2 || (gain_db > 2 && found > 0.9 * right)) {
            return wording_of_gain(gain_db, std::arg(gain));
        }
    }
    if (unmoved == 0) {
        return std::nullopt;
    }

    const grid_fit fit = fit_of(*scheme, samples);
    const bool is_off_grid = fit.cosine < unmoved / 4;
    const double shannon_db = 10 * std::log10(std::exp2(scheme->rate()) - 1);
    const double ample_db = scheme->options().least_snr_db().value_or(shannon_db + usual_gap_db);
    const bool is_clean = fit.worst_distance < 0.3F;
    if (!report.converged && (is_off_grid || is_clean || report.snr_db > ample_db)) {
        if (const auto delay = delay_that_decodes(scheme, samples)) {
            return *delay == 0 ? std::nullopt : std::optional(wording_of_delay(*delay));
        }
    }
    if (is_off_grid || (is_clean && !report.converged)) {
        return "is not aligned: it has little noise, but it does not start with a frame, or is "
               "turned, or comes from another scheme";
    }
    return std::nullopt;
}

} // namespace gr::voronoi
