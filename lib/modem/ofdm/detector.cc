// SPDX-License-Identifier: GPL-3.0-or-later
// The search skips a payload only if the closing head is in its place, so a frame that broke off
// hides no later one.
#include "modem/ofdm/detector.h"

#include "modem/dsp/passes.h"
#include "modem/dsp/spectrum.h"
#include "modem/ofdm/alignment.h"
#include "modem/ofdm/received_frames.h"
#include "text.h"

#include <numeric>
#include <utility>

namespace gr::voronoi::modem::ofdm {
namespace {

// A search reports that it found nothing after so long, but not after more seconds than the second.
constexpr double patience = own_sps * (1 << 17);
constexpr double patience_seconds = 5;

// Times count the signal's own samples since the start of the stream.
class detector final : public frame_detector
{
public:
    detector(std::shared_ptr<const receiver_setup> setup, double shift, size_t look_back)
        : d_setup(std::move(setup)), d_sizes(d_setup->sizes),
          d_shift(shift / own_sps / d_setup->step), d_look_back(static_cast<double>(look_back)),
          d_search(d_sizes), d_next(-static_cast<double>(d_sizes.chirp) / 2)
    {
        if (!(std::abs(d_shift) <= 0.5)) {
            refuse("the shift must be within half the sample rate, which is ",
                   own_sps * d_setup->step / 2, " bandwidths, not ", shift);
        }
    }

    void push(const sample* samples, size_t count) override
    {
        // Dropping old samples only once they outnumber the rest keeps the copying linear.
        double needed = std::min(d_next, std::max(d_next - d_look_back, d_last_end)) -
                        static_cast<double>(d_search.length());
        needed = d_skip ? std::min(needed, d_skip->back_to - static_cast<double>(d_search.length()))
                        : needed;
        needed = d_head ? std::min(needed, span_of_frame().first) : needed;
        const int64_t stale = std::min(index_at(needed) - margin(), end()) - d_first;
        if (2 * stale > static_cast<int64_t>(d_buffer.size())) {
            d_buffer.erase(d_buffer.begin(), d_buffer.begin() + stale);
            d_first += stale;
        }
        d_buffer.resize(d_buffer.size() + count);
        copy_finite(samples, count, d_buffer.data() + d_buffer.size() - count);
    }

    void finish() override { d_finished = true; }

    std::optional<finding> next() override
    {
        for (;;) {
            std::optional<finding> found;
            if (d_head && has(span_of_frame().second)) {
                found = capture();
            } else if (!d_head && d_chirps &&
                       has(d_chirps->time + static_cast<double>(head::most_length(d_sizes)))) {
                found = read_head();
            } else if (!d_head && !d_chirps && (d_skip || index_at(d_next) < end()) &&
                       has(d_next + static_cast<double>(d_search.length() - d_search.lead()))) {
                found = search();
            } else {
                return std::nullopt;
            }
            if (found) {
                return found;
            }
        }
    }

private:
    struct skip {
        double closing; // where the head should be
        double slack;
        double back_to; // if it is not
    };

    std::optional<finding> search()
    {
        const double from = d_next - static_cast<double>(d_search.lead());
        const auto samples =
            d_setup->from_radio.run(d_buffer, from * d_setup->step - static_cast<double>(d_first),
                                    d_setup->step, d_search.length(), d_shift);
        if (std::exchange(d_is_near, false)) {
            follow_up(d_search.confirm(samples), from);
            return std::nullopt;
        }
        const auto rising = d_search.find_rising(samples);
        d_is_near = rising.has_value();
        const double until =
            from + static_cast<double>(rising.value_or(d_search.lead() + d_search.stride()));
        return note_quiet(std::exchange(d_next, until));
    }

    void follow_up(std::optional<chirp_pair> chirps, double from)
    {
        const auto chirp = static_cast<double>(d_sizes.chirp);
        if (chirps) {
            chirps->time += from;
        }
        if (const auto tried = std::exchange(d_skip, std::nullopt)) {
            const bool is_in_place =
                chirps && std::abs(chirps->time - tried->closing) < tried->slack;
            d_next = is_in_place ? chirps->time + 2 * chirp : tried->back_to;
            return;
        }
        d_next += chirp;
        // Within a frame, its own payload is the likelier cause of a faint pair.
        if (chirps && (chirps->is_certain || chirps->time > d_last_end - chirp)) {
            d_chirps = chirps;
            d_next = std::max(d_next, chirps->time + 2 * chirp);
        }
    }

    std::optional<finding> note_quiet(double from)
    {
        if (from >= d_quiet_from) {
            const auto [samples, count] = between(from, d_next);
            if (power_of(samples, count) > 1.25 * d_loudest.power) {
                d_loudest = measure_level(samples, count);
            }
        }
        const bool ends_unreported = d_finished && index_at(d_next) >= end() && !d_has_found;
        if (d_next - d_quiet_from < std::min(patience, patience_seconds * d_sizes.sample_rate) &&
            !ends_unreported) {
            return std::nullopt;
        }
        finding nothing;
        nothing.level = std::exchange(d_loudest, {});
        d_quiet_from = d_next;
        return nothing;
    }

    std::optional<finding> read_head()
    {
        const chirp_pair chirps = *std::exchange(d_chirps, std::nullopt);
        const double until = chirps.time + static_cast<double>(head::most_length(d_sizes));
        const double frequency =
            (chirps.is_mirrored ? -d_shift : d_shift) + chirps.frequency / d_setup->step;
        head read(*d_setup, copy({chirps.time, until}, chirps, frequency), chirps);
        const auto guard = static_cast<double>(d_sizes.guard);
        read.guard_power = varying_power(chirps.time - 0.9 * guard, chirps.time - 0.25 * guard) /
                           varying_power(chirps.time, until);
        // The closing head of the last frame is no news, whether it can be read or not.
        const bool is_inside = chirps.time < d_last_end - static_cast<double>(d_sizes.chirp);
        if (read.header && is_readable(read.header->version)) {
            if (!(read.kind.is_closing && is_inside && read.header->number == d_last_number)) {
                d_head = read;
            }
            return std::nullopt;
        }
        if (is_inside || !(read.header || chirps.is_certain)) {
            return std::nullopt;
        }
        finding found = describe(read, {chirps.time, until});
        found.what =
            read.header ? detection::kind::other_version : detection::kind::unreadable_header;
        found.capture = captured(d_setup, read, {});
        return found;
    }

    finding capture()
    {
        const auto span = span_of_frame();
        const layout frame(d_sizes, *d_head->header, d_head->kind.length);
        finding found = describe(*d_head, span);
        found.what = detection::kind::frame;
        found.capture = captured(d_setup, *d_head, copy(span, d_head->chirps, d_head->frequency));
        d_last_number = d_head->header->number;
        d_last_end = start_of_frame(frame) + static_cast<double>(frame.length());
        d_quiet_from = d_last_end;
        if (frame.has_closing_head && !d_head->kind.is_closing) {
            d_skip = {d_last_end - static_cast<double>(frame.head), payload_slack(d_sizes, frame),
                      d_next};
            d_next = d_skip->closing - static_cast<double>(d_sizes.chirp) / 2;
            d_is_near = true;
        }
        d_head.reset();
        return found;
    }

    finding describe(const head& read, std::pair<double, double> span)
    {
        d_has_found = true;
        d_loudest = {};
        d_quiet_from = span.second;
        finding found;
        const auto [samples, count] = between(span.first, span.second);
        found.level = measure_level(samples, count);
        found.position = span.first / own_sps;
        found.snr_db = snr_db_in_band(d_sizes, read.noise);
        found.mirrored = read.chirps.is_mirrored;
        found.frequency =
            (read.frequency - (found.mirrored ? -d_shift : d_shift)) * d_setup->step * own_sps;
        found.header = read.header.value_or(frame_header());
        return found;
    }

    double start_of_frame(const layout& frame) const
    {
        return d_head->chirps.time -
               (d_head->kind.is_closing ? static_cast<double>(frame.payload_end()) : 0);
    }

    // The payload of the frame whose head was read, with room for a wrong clock. That ends within
    // the guard, so a frame is delivered even if nothing follows it.
    std::pair<double, double> span_of_frame() const
    {
        const layout frame(d_sizes, *d_head->header, d_head->kind.length);
        const double start = start_of_frame(frame);
        const double slack = payload_slack(d_sizes, frame);
        return {start + static_cast<double>(frame.head) - slack,
                start + static_cast<double>(frame.payload_end()) + slack};
    }

    stretch copy(std::pair<double, double> span, const chirp_pair& chirps, double frequency) const
    {
        const auto [first, count] = between(span.first, span.second);
        stretch own{{first, first + count},
                    chirps.time * d_setup->step -
                        static_cast<double>(d_first + (first - d_buffer.data())),
                    frequency};
        if (chirps.is_mirrored) {
            conjugate(own.samples);
        }
        return own;
    }

    std::pair<const sample*, size_t> between(double from, double to) const
    {
        const int64_t first = std::clamp(index_at(from) - margin(), d_first, end());
        return {d_buffer.data() + (first - d_first),
                std::clamp(index_at(to) + margin(), first, end()) - first};
    }

    // Without DC. It is NaN if there are no samples.
    double varying_power(double from, double to) const
    {
        const int64_t first = std::clamp(index_at(from), d_first, end());
        const int64_t last = std::clamp(index_at(to), first, end());
        const sample* own = d_buffer.data() + (first - d_first);
        const sample mean =
            std::accumulate(own, own + (last - first), sample()) / static_cast<float>(last - first);
        return power_of(own, last - first) - norm_of(mean);
    }

    int64_t margin() const { return static_cast<int64_t>(d_setup->from_radio.reach()) + 2; }
    int64_t index_at(double time) const { return std::llround(time * d_setup->step); }
    int64_t end() const { return d_first + static_cast<int64_t>(d_buffer.size()); }
    bool has(double time) const { return d_finished || index_at(time) + margin() <= end(); }

    std::shared_ptr<const receiver_setup> d_setup;
    const numerology& d_sizes;
    double d_shift; // cycles for each of the radio's samples
    double d_look_back;
    chirp_search d_search;

    std::vector<sample> d_buffer;
    int64_t d_first = 0; // the stream's index of its first sample
    bool d_finished = false;

    // The steps from a search to a frame. Each waits for its samples.
    double d_next;
    bool d_is_near = false; // a rising chirp may start at `d_next`
    std::optional<chirp_pair> d_chirps;
    std::optional<head> d_head;
    std::optional<skip> d_skip;

    double d_last_end = -INFINITY; // of the last frame
    uint32_t d_last_number = 0;
    double d_quiet_from = 0; // the end of what has been reported
    input_level d_loudest;   // since then
    bool d_has_found = false;
};

} // namespace

std::unique_ptr<frame_detector>
make_detector(std::shared_ptr<const receiver_setup> setup, double shift, size_t look_back)
{
    return std::make_unique<detector>(std::move(setup), shift, look_back);
}

} // namespace gr::voronoi::modem::ofdm
