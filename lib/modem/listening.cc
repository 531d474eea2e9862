// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/listening.h"

#include "modem/dsp/resampler.h"
#include "modem/ofdm/numerology.h"

namespace gr::voronoi::modem {
namespace {

// These are in bandwidths. A single carrier may be off by half of one, but the filter's slope
// begins gently enough for the last of that.
constexpr double carrier_offset = 0.4;
constexpr double ofdm_offset = 0.2;
constexpr double least_slope = 0.6;
constexpr double least_sps = 2.4;
// A signal this near the centre stays there, so that its receiver can remove DC and its own image.
constexpr double most_kept_shift = 1;

constexpr double stop_db = 85;
constexpr double least_step = 1.7;     // that saves more than it costs
constexpr double least_whole_step = 8; // which needs only one phase of the filter

constexpr double piece_samples = 1 << 14;
// It asks for so many of the input's past samples at most, for their level or a second look.
constexpr int64_t most_kept = 1 << 19;

// How far from the centre the filter must pass.
double edge_for(const profile& path, double shift)
{
    const double offset =
        path.sends == profile::signal::ofdm
            ? std::max(ofdm_offset, ofdm::numerology(path).mistuning * ofdm::own_sps)
            : carrier_offset;
    return 0.5 + offset + std::abs(shift);
}

// Runs a detector on a decimated copy of its band.
class narrow_detector final : public frame_detector
{
public:
    narrow_detector(const sample_history& input, const listening& signal, double edge)
        : d_input(input), d_signal(signal),
          d_filter(edge / signal.sps(), (signal.form->sps() - edge) / signal.sps(), stop_db),
          d_detector(signal.form->detector(d_band, signal.shift))
    {
    }

    bool step(std::optional<finding>& found) override
    {
        if (!d_detector->step(found)) {
            return decimate();
        }
        if (found && d_signal.is_image && !found->mirrored) {
            found.reset();
        }
        if (found) {
            found->first = outer(found->first);
            found->end = outer(found->end);
            // Only the input shows whether it was clipped.
            const auto [samples, count, first] =
                d_input.between(std::max(found->first, found->end - most_kept / 2), found->end);
            found->level = measure_level(samples, count);
        }
        return true;
    }

    int64_t position() const override
    {
        const int64_t own = d_detector->position();
        return d_band.has_ended() && own >= d_band.end() ? std::max(outer(own), d_input.end())
                                                         : outer(own);
    }

    int64_t needed_from() const override
    {
        const int64_t next = outer(std::max(d_band.end(), d_skipped_until)) - reach();
        return std::clamp(outer(d_detector->needed_from()), next - most_kept, next);
    }

    void pass_over(int64_t until) override
    {
        d_detector->pass_over(inner(until));
        d_skipped_until =
            std::max(d_detector->needed_from(), d_detector->position() - inner(most_kept) - 256);
    }

private:
    // False if that needs more input.
    bool decimate()
    {
        const int64_t next = d_band.end();
        const int64_t end = inner(d_input.end() - (d_input.has_ended() ? 0 : reach()));
        if (next >= end) {
            const bool ends_now = d_input.has_ended() && !d_band.has_ended();
            if (ends_now) {
                d_band.finish();
            }
            return ends_now;
        }
        const auto most = static_cast<int64_t>(piece_samples / d_signal.step) + 64;
        const auto count = static_cast<size_t>(std::min(end - next, most));
        std::vector<sample> piece(count);
        if (next + static_cast<int64_t>(count) > d_skipped_until) {
            const auto first = static_cast<double>(d_input.first());
            piece = d_filter.run(d_input.held(), static_cast<double>(next) * d_signal.step - first,
                                 d_signal.step, count, d_signal.centre);
            turn(piece.data(), count, -2 * pi * std::fmod(d_signal.centre * first, 1), 0,
                 piece.data());
        }
        d_band.push(piece.data(), count, d_detector->needed_from());
        return true;
    }

    int64_t reach() const { return static_cast<int64_t>(d_filter.reach()) + 2; }
    int64_t outer(int64_t index) const
    {
        return std::llround(static_cast<double>(index) * d_signal.step);
    }
    int64_t inner(int64_t index) const
    {
        return std::llround(std::ceil(static_cast<double>(index) / d_signal.step));
    }

    const sample_history& d_input;
    listening d_signal;
    resampler d_filter;
    sample_history d_band;
    std::unique_ptr<frame_detector> d_detector;
    int64_t d_skipped_until = 0; // nothing reads the band before this, so zeros will do
};

} // namespace

std::unique_ptr<frame_detector> listening::detector(const sample_history& input) const
{
    return step == 1
               ? form->detector(input, shift)
               : std::make_unique<narrow_detector>(input, *this, edge_for(tuned->path, shift));
}

listening listening_for(const tuning& signal)
{
    const auto& [path, sps, shift] = signal;
    if (sps > tuning::most_sps) {
        refuse("samples per hertz must be at most ", tuning::most_sps, ", not ", sps);
    }
    const double kept = std::abs(shift) <= most_kept_shift ? shift : 0;
    double step = sps / std::max(2 * edge_for(path, kept) + least_slope, least_sps);
    step = step < least_whole_step ? step : std::floor(step);
    listening heard = step >= least_step ? listening{path.name, make_waveform(path, sps / step),
                                                     kept, (shift - kept) / sps, step}
                                         : listening{path.name, make_waveform(path, sps), shift};
    if (!(std::abs(shift) <= sps / 2)) {
        refuse("the shift must be within half the sample rate, which is ", sps / 2,
               " bandwidths, not ", shift);
    }
    heard.tuned = signal;
    return heard;
}

std::vector<listening> listenings_for(const std::vector<tuning>& signals)
{
    std::vector<listening> all;
    for (const tuning& signal : signals) {
        listening heard = all.emplace_back(listening_for(signal));
        if (heard.centre != 0) {
            heard.centre = -heard.centre;
            heard.is_image = true;
            all.push_back(heard);
        }
    }
    return all;
}

} // namespace gr::voronoi::modem
