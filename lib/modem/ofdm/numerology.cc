// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/numerology.h"

#include "text.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi::modem::ofdm {
namespace {

// These count carrier spacings in the bandwidth.
constexpr size_t unused_spacings = 3;
constexpr size_t most_spacings = 8192;

constexpr double voice_mistuning_hz = 100;

// An oscillator moves too, so a still path counts as one with this much of the bandwidth.
constexpr double least_doppler = 2e-6;
// Pilots sample the echoes and the Doppler spectrum at least this much finer than they must.
constexpr double pilot_reserve = 2.2;

// In bits a symbol at 25 dB, long symbols lose to the Doppler shift, and short ones to the prefix
// and the band's edges. The choice takes only arithmetic that is the same on every machine.
size_t best_spacings(double prefix, double doppler)
{
    size_t best = most_spacings;
    double least = INFINITY;
    for (size_t power = 4; 4 * power <= most_spacings; power *= 2) {
        for (const size_t spacings : {4 * power, 5 * power, 6 * power}) {
            const auto count = static_cast<double>(spacings);
            const double shift = std::max(doppler, least_doppler) * count;
            const double loss = 6 * (prefix + unused_spacings) / count + 600 * shift * shift;
            const bool fits_pilots = 2 * pilot_reserve * prefix <= count;
            if (loss < least && fits_pilots && spacings <= most_spacings) {
                least = loss;
                best = spacings;
            }
        }
    }
    return best;
}

// A power of two up to `most`, or 0.
size_t pilot_step(double spread, size_t most)
{
    size_t step = most;
    while (static_cast<double>(step) * spread * pilot_reserve > 1) {
        step /= 2;
    }
    return step;
}

double bandwidth_of(const profile& path)
{
    const auto hertz = path.bandwidth_hz ? path.bandwidth_hz : path.usual_bandwidth_hz;
    if (!hertz) {
        refuse("your own profile needs a bandwidth or a sample rate");
    }
    return *hertz;
}

size_t in_samples(size_t even_time) { return even_time / 2 * 3; }

} // namespace

numerology::numerology(const profile& path)
    : sample_rate(own_sps * bandwidth_of(path)), doppler(path.doppler_hz / sample_rate),
      mistuning(path.has_own_band ? voice_mistuning_hz / sample_rate : 0)
{
    const double hertz = bandwidth_of(path);
    // These are in units of 1 / bandwidth.
    const double echo = 2 * std::ceil((path.delay_s * hertz + 0.75) / 2);
    const size_t spacings = best_spacings(echo, path.doppler_hz / hertz);

    fades = path.fades;
    size = in_samples(spacings);
    prefix = in_samples(static_cast<size_t>(echo));
    carriers = spacings - unused_spacings;
    chirp = in_samples(std::max<size_t>(spacings, 128));
    guard = in_samples(spacings / 2 + 16);
    most_pilot_carriers = pilot_step(echo / static_cast<double>(spacings), spacings < 32 ? 4 : 8);
    most_pilot_symbols = pilot_step(2 * doppler * static_cast<double>(symbol()), 4);
    if (most_pilot_carriers * most_pilot_symbols < 4 || most_pilot_carriers < 2) {
        const bool is_too_wide = spacings == most_spacings && most_pilot_symbols == 4;
        refuse("echoes of ", path.delay_s, " s and a Doppler spread of ", path.doppler_hz,
               " Hz are too much for ", hertz, " Hz of bandwidth; take ",
               is_too_wide ? "a narrower band" : "a wider band", " or a milder profile");
    }
}

} // namespace gr::voronoi::modem::ofdm
