// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/snr_allowances.h"

#include <gnuradio/voronoi/modem_air_time.h>

#include "catalog/ladder.h"
#include "modem/dsp/sample.h"

#include <cmath>

namespace gr::voronoi::modem {
namespace {

// Synchronization adds a share to the noise. The error of following a phase that walks by 0.001 rad
// a symbol goes with the noise's root, so it shows at high SNRs.
constexpr double noise_factor = 1.025;
constexpr double phase_error = 0.004;
// About the most that those two take from a rung.
constexpr double most_synchronization_db = 1;
// Where the grid shows through the noise it serves as pilots, at this share of its worth in theory.
constexpr double grid_efficiency = 0.2;
constexpr double usual_pilot_period = 128;
// The filters and the converters.
constexpr double noise_floor = 8e-6;
// Below this the modem misses too many preambles and headers, whatever the scheme.
constexpr double least_snr_db = 1.5;

// The most that peak shaping adds to a rung's SNR, through its greater mean power.
constexpr double peak_shaping_db = 0.32;

// A short block has few pilots. And its SNR is where it loses 1 block in 100, so it needs more for
// each further factor of ten.
struct short_block_db {
    explicit short_block_db(size_t samples)
    {
        if (samples < ladder_rungs().front().frame_samples) {
            few_pilots = 5 / std::sqrt(samples);
            tenfold_rarer = 9 / std::sqrt(samples);
        }
    }

    double few_pilots = 0;
    double tenfold_rarer = 0;
};

// The bits of a rung's trellis, or 0 for a QAM. A fading rung's grid and peaks are a QAM's.
int trellis_bits(const rung& step)
{
    const std::string family = "trellis-";
    return step.points.rfind(family, 0) == 0 && !is_fading_rung(step.name)
               ? std::stoi(step.points.substr(family.size()))
               : 0;
}

double grid_pilots(const rung& step)
{
    if (trellis_bits(step) == 0) {
        return 0;
    }
    // A trellis has three quarters of the energy of a square with as many points.
    const double x =
        2 * pi * pi * std::exp2(trellis_bits(step) - 3) / (1 + std::pow(10, step.snr_db / 10));
    return grid_efficiency * usual_pilot_period * 2 * x * std::exp(-x);
}

} // namespace

double shannon_snr_db(double rate) { return 10 * std::log10(std::exp2(rate) - 1); }

// Shannon's limit, plus what the constellation's shape loses, plus what codes like ours lose.
snr_range needed_snr(const scheme& scheme)
{
    if (const auto measured = scheme.options().least_snr_db()) {
        return {*measured, *measured};
    }
    const constellation& points = *scheme.points();
    const auto dimension = static_cast<double>(points.dimension());
    const double gaussian_energy =
        dimension * std::exp2(2 * points.bits() / dimension) / (2 * pi * std::exp(1));
    const double limit_db =
        shannon_snr_db(scheme.rate()) + 10 * std::log10(points.energy() / gaussian_energy);
    return scheme.has_check() ? snr_range{limit_db + 0.2, limit_db + 1}
                              : snr_range{limit_db, limit_db + 3};
}

double snr_db_for_rarer_loss(const rung& step, double tenfolds)
{
    return step.snr_db + tenfolds * short_block_db(step.frame_samples).tenfold_rarer;
}

double safe_snr_db(const scheme& scheme)
{
    const short_block_db more(scheme.frame_samples());
    return needed_snr(scheme).most_db + most_synchronization_db + more.few_pilots +
           3 * more.tenfold_rarer;
}

double carrier_snr_db(const rung& step, shaping_goal shaping)
{
    const double few_pilots = short_block_db(step.frame_samples).few_pilots;
    const double noise =
        std::pow(10, -(rung_snr_db(step, shaping) + few_pilots) / 10) - noise_floor;
    if (noise <= 0) {
        return INFINITY;
    }
    const double pilots = 1 + (few_pilots > 0 ? 0 : grid_pilots(step));
    const double half = phase_error / std::sqrt(pilots) / noise_factor / 2;
    const double root = std::sqrt(half * half + noise / noise_factor) - half;
    return std::max(-20 * std::log10(root), least_snr_db);
}

} // namespace gr::voronoi::modem

double gr::voronoi::rung_snr_db(const rung& step, shaping_goal shaping)
{
    const bool is_peak_shaped = shaping == shaping_goal::peak && modem::trellis_bits(step) > 0;
    return step.snr_db + (is_peak_shaped ? modem::peak_shaping_db : 0);
}
