// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/finder/rhythm.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/resampler.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"

#include <map>

namespace gr::voronoi::modem {
namespace {

// Noise passes each about once in a hundred times, and then no header is found.
constexpr double least_line = 16;     // over the mean power around it
constexpr double least_harmonics = 8; // standard deviations
constexpr double nearly = 0.7;

// Of OFDM, in carrier spacings, and as a share of the useful part.
constexpr double least_carriers = 11;
constexpr double longest_prefix = 0.24;
constexpr double most_harmonics = 28;

// The power spectrum of conj(a) * b, over its mean. So many products are first summed into one.
std::vector<float>
lines_of(const sample* a, const sample* b, size_t count, size_t size, size_t run = 1)
{
    std::vector<sample> products(count / run);
    for (size_t i = 0; i < products.size(); ++i) {
        for (size_t j = i * run; j < (i + 1) * run; ++j) {
            products[i] += product(std::conj(a[j]), b[j]);
        }
    }
    const auto scale =
        static_cast<float>(1 / (energy_of(products.data(), products.size()) + 1e-30));
    const auto bins = spectrum_of(products, size / run);
    std::vector<float> powers(bins.size());
    std::transform(bins.begin(), bins.end(), powers.begin(),
                   [=](sample bin) { return scale * norm_of(bin); });
    return powers;
}

// The best of the scores that it is given, and the range of those that come near it.
struct peak {
    void add(double score, double period)
    {
        if (score > nearly * best) {
            tried.emplace_back(score, period);
            best = std::max(best, score);
        }
    }

    rhythm as(profile::signal sends, double step, double centre) const
    {
        const double period = step * std::max_element(tried.begin(), tried.end())->second;
        rhythm found{sends, period, period, period, centre};
        for (const auto& [score, other] : tried) {
            if (score > nearly * best) {
                found.shortest = std::min(found.shortest, step * other);
                found.longest = std::max(found.longest, step * other);
            }
        }
        return found;
    }

    double best = 0;
    std::vector<std::pair<double, double>> tried;
};

// A band at 1.5 samples a hertz or less, with unit power and without tones or clicks.
class baseband
{
public:
    baseband(const sample_history& input, int64_t from, int64_t to, band where)
        : d_where(where), d_step(std::max(1 / (1.5 * where.width), 1.0)),
          d_count(static_cast<size_t>(static_cast<double>(to - from) / d_step)),
          d_size(power_of_two_from(2 * d_count)), d_width(where.width * d_step)
    {
        auto samples = resampler(0.4 / d_step, 0.6 / d_step)
                           .run(input.held(), static_cast<double>(from - input.first()), d_step,
                                d_count, where.centre);
        normalize(samples);
        limit_power(samples.data(), d_count, 30, 0);
        d_bins = spectrum_of(samples, d_size);
        std::rotate(d_bins.begin(), d_bins.begin() + static_cast<ptrdiff_t>(d_size / 2),
                    d_bins.end());
        const auto energies = energies_of(d_bins, 32);
        d_level =
            static_cast<float>(quantile_of({energies.begin(), energies.end()}, 0.7) / 32) + 1e-20F;
        limit_power(d_bins.data(), d_size, 16 * d_level, 0);
    }

    // The two edges of a carrier's spectrum are copies of each other, one symbol rate apart.
    std::optional<rhythm> single_carrier() const
    {
        peak line;
        for (const double reach : {0.05, 0.16}) {
            const size_t lower = bin_at(-0.5 - reach);
            const size_t upper = bin_at(0.5 - reach);
            const size_t count = bin_at(0.5 + reach) - upper;
            const size_t size = power_of_two_from(2 * count);
            const auto powers = lines_of(slice(upper, count, size).data(),
                                         slice(lower, count, size).data(), size, size);
            const auto power_at = [&](size_t i) { return powers[(size + i - count / 2) % size]; };
            peak own;
            // How much of the two overlaps, and so the noise, changes slowly with the lag.
            const size_t part = count / 6;
            for (size_t first = 0; first < 6 * part; first += part) {
                std::vector<double> around(part);
                std::generate(around.begin(), around.end(),
                              [&, i = first]() mutable { return power_at(i++); });
                const double noise = quantile_of(around, 0.63) + 0.1;
                for (size_t i = 0; i < part; ++i) {
                    const size_t rate = upper - lower + first + i - count / 2;
                    own.add(around[i] / noise,
                            static_cast<double>(d_size) / static_cast<double>(rate));
                }
            }
            if (own.best > line.best) {
                line = own;
            }
        }
        if (line.best < least_line) {
            return std::nullopt;
        }
        rhythm found = line.as(profile::signal::narrow_carrier, d_step, d_where.centre);
        fit_edges(found);
        return found;
    }

    // A prefix repeats the end of its symbol, so the products at that lag pulse once a symbol.
    std::optional<rhythm> ofdm() const
    {
        fft transform(d_size);
        std::copy(&d_bins[bin_at(-0.5)], &d_bins[bin_at(0.5)], transform.bins());
        transform.to_values();
        std::vector<sample> samples(transform.values(), transform.values() + d_count);
        normalize(samples);
        peak pulses;
        size_t best_lag = 0;
        for (const size_t lag : likely_lags(samples)) {
            const size_t run = power_of_two_from(1 + lag / 128);
            const peak own =
                harmonics_in(lines_of(samples.data(), &samples[lag], d_count - lag, d_size, run),
                             static_cast<double>(lag));
            if (own.best > pulses.best) {
                pulses = own;
                best_lag = lag;
            }
        }
        if (pulses.best < least_harmonics) {
            return std::nullopt;
        }
        rhythm found = pulses.as(profile::signal::ofdm, d_step, d_where.centre);
        found.useful = static_cast<double>(best_lag) * d_step;
        found.carriers = found.useful * d_where.width;
        return found;
    }

private:
    // So many widths from the centre.
    size_t bin_at(double place) const
    {
        const auto size = static_cast<double>(d_size);
        return static_cast<size_t>(std::clamp(size * (0.5 + place * d_width), 0.0, size - 1));
    }

    std::vector<sample> slice(size_t first, size_t count, size_t size) const
    {
        std::vector<sample> bins(&d_bins[first], &d_bins[first + count]);
        normalize(bins);
        return spectrum_of(bins, size);
    }

    // How far the copies reach tells the roll-off, and where they lie tells the centre.
    void fit_edges(rhythm& found) const
    {
        const auto size = static_cast<double>(d_size);
        const double rate = size * d_step / found.period;
        const auto lag = static_cast<size_t>(std::lround(rate));
        std::vector<std::complex<double>> sums{0};
        for (size_t i = 0; i + lag < d_size; ++i) {
            const sample both = product(d_bins[i + lag], std::conj(d_bins[i]));
            sums.push_back(sums.back() +
                           std::complex<double>(both / (std::sqrt(norm_of(both)) + d_level / 16)));
        }
        double best = 0;
        for (const auto& [sends, overlap] : {std::pair(profile::signal::narrow_carrier, 0.035),
                                             std::pair(profile::signal::soft_carrier, 0.16)}) {
            const auto count = static_cast<size_t>(overlap * rate);
            for (size_t i = 0; i + count < sums.size(); ++i) {
                const double score = std::norm(sums[i + count] - sums[i]) / overlap;
                if (score > best) {
                    best = score;
                    found.sends = sends;
                    const auto middle = static_cast<double>(2 * i + count + lag) / 2;
                    found.centre = d_where.centre + (middle / size - 0.5) / d_step;
                }
            }
        }
    }

    // Of a lag beforehand. Very long symbols are rare, and the band's width nearly tells the
    // others.
    double log_odds(double lag) const
    {
        double misfit = 3;
        for (const double spacings : spacings_near(lag * d_width)) {
            misfit = std::min(misfit, 600 * std::pow((spacings - 3) / (lag * d_width) - 1, 2));
        }
        return -misfit - std::log(std::max(lag, 256.0));
    }

    // Those at which the samples are most alike, beside the lags around. Few samples tell less, and
    // are quick to try, so they get more.
    std::vector<size_t> likely_lags(const std::vector<sample>& samples) const
    {
        const auto bins = spectrum_of(samples, d_size);
        const auto powers = lines_of(bins.data(), bins.data(), d_size, d_size);
        const double usual = mean_of(powers, d_count / 16, d_count / 8);
        std::multimap<double, size_t, std::greater<>> ranked;
        for (auto lag = static_cast<size_t>(least_carriers / d_width); lag < d_count / 6; ++lag) {
            if (powers[lag] >
                std::max({powers[lag - 1], powers[lag + 1], static_cast<float>(usual)})) {
                const double around =
                    mean_of(powers, lag - 7, lag - 1) + mean_of(powers, lag + 2, lag + 8);
                ranked.emplace(powers[lag] / std::max(around / 2, usual) +
                                   log_odds(static_cast<double>(lag)),
                               lag);
            }
        }
        std::vector<size_t> lags;
        for (const auto& [contrast, lag] : ranked) {
            if (lags.size() < std::clamp<size_t>((1 << 21) / d_size, 8, 40)) {
                lags.push_back(lag);
            }
        }
        return lags;
    }

    peak harmonics_in(std::vector<float> powers, double lag) const
    {
        const auto size = static_cast<double>(d_size);
        // A change of level, or a tone that comes and goes, raises the noise under the first lines.
        const size_t part =
            std::max<size_t>(power_of_two_from(static_cast<size_t>(size / lag)), 32);
        for (size_t first = 0; first < powers.size(); first += part) {
            const auto mean = static_cast<float>(mean_of(powers, first, first + part) + 1e-20);
            std::for_each(&powers[first], powers.data() + std::min(first + part, powers.size()),
                          [=](float& power) { power /= mean; });
        }
        peak pulses;
        double period = lag + 1.5;
        while (period < (1 + longest_prefix) * lag + 1) {
            const double count =
                std::floor(std::min(0.6 * period / (period - lag + 1), most_harmonics));
            double sum = 0;
            for (size_t harmonic = 1; harmonic <= static_cast<size_t>(count); ++harmonic) {
                const auto bin =
                    static_cast<size_t>(std::lround(static_cast<double>(harmonic) * size / period));
                sum += powers[bin] + powers[powers.size() - bin];
            }
            pulses.add((sum - 2 * count) / std::sqrt(2 * count), period);
            period += period * period / size / count / 2;
        }
        return pulses;
    }

    band d_where;
    double d_step;
    size_t d_count;
    size_t d_size;
    double d_width;             // over its own sample rate
    std::vector<sample> d_bins; // from the lowest frequency
    float d_level;              // of a bin in the band
};

} // namespace

std::vector<double> spacings_near(double carriers)
{
    // Three of them have no carrier.
    const auto misfit = [=](double spacings) { return std::abs((spacings - 3) / carriers - 1); };
    std::vector<double> near;
    for (int power = 2; power < 12; ++power) {
        for (const double spacings : {4 << power, 5 << power, 6 << power}) {
            if (misfit(spacings) < 0.25) {
                near.push_back(spacings);
            }
        }
    }
    std::sort(near.begin(), near.end(), [&](double a, double b) { return misfit(a) < misfit(b); });
    return near;
}

std::vector<rhythm> rhythms_in(const sample_history& input, int64_t from, int64_t to, band where)
{
    constexpr double least_symbols = 1000;
    std::vector<rhythm> found;
    if (static_cast<double>(to - from) * where.width >= least_symbols) {
        const baseband signal(input, from, to, where);
        for (const auto& one : {signal.single_carrier(), signal.ofdm()}) {
            if (one) {
                found.push_back(*one);
            }
        }
    }
    return found;
}

} // namespace gr::voronoi::modem
