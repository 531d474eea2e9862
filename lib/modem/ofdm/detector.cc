// SPDX-License-Identifier: GPL-3.0-or-later
// The search skips a payload only if the closing head, or else the next frame's head, is in its
// place. So a frame that broke off hides no later one.
#include "modem/ofdm/detector.h"

#include "modem/dsp/passes.h"
#include "modem/ofdm/alignment.h"
#include "modem/ofdm/received_frames.h"

#include <deque>
#include <utility>

namespace gr::voronoi::modem::ofdm {
namespace {

// Times count the signal's own samples since the start of the stream.
class detector final : public frame_detector
{
public:
    detector(const sample_history& input,
             std::shared_ptr<const receiver_setup> setup,
             double shift,
             size_t look_back)
        : d_input(input), d_setup(std::move(setup)), d_sizes(d_setup->sizes),
          d_shift(shift / own_sps / d_setup->step), d_look_back(static_cast<double>(look_back)),
          d_search(d_sizes), d_next(-static_cast<double>(d_sizes.chirp) / 2)
    {
    }

    bool step(std::optional<finding>& found) override
    {
        if (d_head) {
            if (!has(end_of_frame())) {
                return false;
            }
            found = capture();
        } else if (may_search()) {
            search();
        } else if (!d_pairs.empty() && has(end_of(d_pairs.front()))) {
            found = read_head();
        } else {
            return false;
        }
        return true;
    }

    int64_t position() const override
    {
        return index_at(d_head ? d_head->chirps.time : open_from());
    }

    int64_t needed_from() const override
    {
        double needed = std::min(open_from(), std::max(open_from() - d_look_back, d_last_end));
        needed = (d_skip ? std::min(needed, d_skip->back_to) : needed) -
                 static_cast<double>(d_search.length());
        return index_at(d_head ? std::min(needed, span_of_frame().first) : needed) - margin();
    }

    void pass_over(int64_t until) override
    {
        if (!(d_head || d_is_near) && d_pairs.empty() && until > position()) {
            d_next = static_cast<double>(until) / d_setup->step;
        }
    }

private:
    struct candidate {
        chirp_pair chirps;
        size_t stage;
    };

    struct skip {
        bool is_closing;
        double place; // where the head should be
        double slack;
        double back_to; // if it is not
    };

    void search()
    {
        const double from = d_next - static_cast<double>(d_search.lead(d_is_near));
        const bool is_near = std::exchange(d_is_near, false);
        size_t earliest = d_search.end();
        std::optional<chirp_pair> best;
        for (const double offset : d_search.offsets()) {
            const auto samples = d_setup->from_radio.run(
                d_input.held(), from * d_setup->step - static_cast<double>(d_input.first()),
                d_setup->step, d_search.length(), d_shift + offset / d_setup->step);
            if (is_near) {
                auto pair = d_search.confirm(samples);
                if (pair && (!best || pair->contrast > best->contrast)) {
                    pair->frequency += pair->is_mirrored ? -offset : offset;
                    best = pair;
                }
            } else if (const auto rising = d_search.find_rising(samples)) {
                earliest = std::min(earliest, *rising);
                d_is_near = true;
            }
        }
        if (is_near) {
            follow_up(best, from);
        } else {
            d_next = from + static_cast<double>(earliest);
        }
    }

    void follow_up(std::optional<chirp_pair> chirps, double from)
    {
        const auto chirp = static_cast<double>(d_sizes.chirp);
        if (chirps) {
            chirps->time += from;
        }
        if (const auto tried = std::exchange(d_skip, std::nullopt)) {
            const bool is_in_place = chirps && std::abs(chirps->time - tried->place) < tried->slack;
            if (tried->is_closing || !is_in_place || !chirps->is_certain) {
                d_next =
                    is_in_place && tried->is_closing ? chirps->time + 2 * chirp : tried->back_to;
                return;
            }
        }
        d_next += chirp;
        // Within a frame, its own payload is the likelier cause of a faint pair.
        if (chirps && (chirps->is_certain || chirps->time > d_last_end - chirp)) {
            add({*chirps, head::first_stage});
        }
    }

    double end_of(const candidate& pair) const
    {
        return pair.chirps.time + static_cast<double>(head::most_length(d_sizes, pair.stage));
    }

    void add(const candidate& pair)
    {
        const auto is_later = [&](const candidate& other) { return end_of(other) > end_of(pair); };
        d_pairs.insert(std::find_if(d_pairs.begin(), d_pairs.end(), is_later), pair);
    }

    // The earliest time that is still being looked at.
    double open_from() const
    {
        double time = d_next;
        for (const candidate& pair : d_pairs) {
            time = std::min(time, pair.chirps.time);
        }
        return time;
    }

    // A faint pair with no short header is mostly false, so it does not hold up the search.
    bool may_search() const
    {
        const auto is_due = [this](const candidate& pair) {
            return pair.stage == head::first_stage || pair.chirps.is_certain ||
                   end_of(pair) <= d_next;
        };
        return std::none_of(d_pairs.begin(), d_pairs.end(), is_due) &&
               (d_skip || index_at(d_next) < d_input.end()) &&
               has(d_next + static_cast<double>(d_search.length() - d_search.lead(d_is_near)));
    }

    std::optional<finding> read_head()
    {
        const double until = end_of(d_pairs.front());
        const auto [chirps, stage] = d_pairs.front();
        d_pairs.pop_front();
        const double frequency =
            (chirps.is_mirrored ? -d_shift : d_shift) + chirps.frequency / d_setup->step;
        head read(*d_setup, copy({chirps.time, until}, chirps, frequency), chirps, stage,
                  d_last_length);
        if (read.header) {
            d_last_length = read.kind.length;
            d_pairs.clear();
        } else if (stage + 1 < head_kind::lengths) {
            add({chirps, stage + 1});
            return std::nullopt;
        }
        const auto guard = static_cast<double>(d_sizes.guard);
        // The closing head of the last frame is no news, whether it can be read or not.
        const bool is_inside = chirps.time < d_last_end - static_cast<double>(d_sizes.chirp);
        // A faint pair may be false, with a true one just behind it.
        if (read.header || chirps.is_certain) {
            d_next = std::max(d_next, chirps.time + static_cast<double>(2 * d_sizes.chirp));
        }
        if (read.header && is_readable(read.header->version)) {
            // Inserted samples make it late, but by less than a frame.
            const layout frame(d_sizes, *read.header, read.kind.length);
            if (!(read.kind.is_closing && read.header->number == d_last_number &&
                  chirps.time < d_last_end + static_cast<double>(frame.length()) / 2)) {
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
        found.capture =
            captured(d_setup, read, copy({chirps.time - guard, until}, chirps, frequency));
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
        found.first = index_at(start_of_frame(frame) - static_cast<double>(d_sizes.guard));
        found.end = index_at(d_last_end);
        if (!d_head->kind.is_closing) {
            const double place = frame.has_closing_head
                                     ? d_last_end - static_cast<double>(frame.head)
                                     : d_last_end + static_cast<double>(2 * d_sizes.guard);
            d_skip = {frame.has_closing_head, place, payload_slack(d_sizes, frame), d_next};
            d_next = place - static_cast<double>(d_sizes.chirp) / 2;
            d_is_near = true;
        }
        d_head.reset();
        return found;
    }

    finding describe(const head& read, std::pair<double, double> span) const
    {
        finding found;
        const auto [samples, count, first] = between(span.first, span.second);
        found.level = measure_level(samples, count);
        found.first = first;
        found.end = index_at(span.second);
        found.snr_db = snr_db_in_band(d_sizes, read.noise);
        found.mirrored = read.chirps.is_mirrored;
        found.frequency =
            (read.frequency - (found.mirrored ? -d_shift : d_shift)) * d_setup->step * own_sps;
        found.header = read.header.value_or(frame_header());
        return found;
    }

    double start_of_frame(const layout& frame) const
    {
        return d_head->chirps.time + d_head->frame_start(frame);
    }

    // The frame whose head was read, up to its payload's end and with room for a wrong clock. That
    // ends within the guard, so a frame is delivered even if nothing follows it.
    std::pair<double, double> span_of_frame() const
    {
        const layout frame(d_sizes, *d_head->header, d_head->kind.length);
        const double start = start_of_frame(frame);
        const double slack = payload_slack(d_sizes, frame);
        return {start - std::max(slack, static_cast<double>(d_sizes.guard)),
                start + static_cast<double>(frame.payload_end()) + slack};
    }

    // A frame is delivered after its closing head, or an answer to it would collide with that.
    double end_of_frame() const
    {
        const layout frame(d_sizes, *d_head->header, d_head->kind.length);
        return std::max(span_of_frame().second, start_of_frame(frame) +
                                                    static_cast<double>(frame.length()) -
                                                    payload_slack(d_sizes, frame));
    }

    stretch copy(std::pair<double, double> span, const chirp_pair& chirps, double frequency) const
    {
        const auto [samples, count, first] = between(span.first, span.second);
        stretch own{{samples, samples + count},
                    chirps.time * d_setup->step - static_cast<double>(first),
                    frequency};
        if (chirps.is_mirrored) {
            conjugate(own.samples);
        }
        return own;
    }

    sample_history::span between(double from, double to) const
    {
        return d_input.between(index_at(from) - margin(), index_at(to) + margin());
    }

    int64_t margin() const { return static_cast<int64_t>(d_setup->from_radio.reach()) + 2; }
    int64_t index_at(double time) const { return std::llround(time * d_setup->step); }
    bool has(double time) const { return d_input.reaches(index_at(time) + margin()); }

    const sample_history& d_input;
    std::shared_ptr<const receiver_setup> d_setup;
    const numerology& d_sizes;
    double d_shift; // cycles for each of the radio's samples
    double d_look_back;
    chirp_search d_search;

    // The steps from a search to a frame. Each waits for its samples.
    double d_next;
    bool d_is_near = false;        // a rising chirp may start at `d_next`
    std::deque<candidate> d_pairs; // by the end of their stages
    std::optional<head> d_head;
    std::optional<skip> d_skip;

    double d_last_end = -INFINITY; // of the last frame
    uint32_t d_last_number = 0;
    size_t d_last_length = 0; // of a head
};

} // namespace

std::unique_ptr<frame_detector> make_detector(const sample_history& input,
                                              std::shared_ptr<const receiver_setup> setup,
                                              double shift,
                                              size_t look_back)
{
    return std::make_unique<detector>(input, std::move(setup), shift, look_back);
}

} // namespace gr::voronoi::modem::ofdm
