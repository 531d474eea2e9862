// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/status/missed_frames.h"

#include <algorithm>
#include <utility>

namespace gr::voronoi::modem {
namespace {

constexpr size_t most_senders = 8;
// Besides those that the time in between could hold, since dropped samples take time away too.
constexpr double most_dropped_frames = 64;

} // namespace

// Numbers wrap, so one that goes back is very far ahead.
void missed_frames::note(uint32_t number, double position)
{
    const auto skipped = [=](const sender& one) { return number - one.number - 1; };
    // A number that was given up for lost comes after all, so the jump over it was another's start.
    const auto jumper = std::find_if(d_senders.begin(), d_senders.end(), [=](const sender& one) {
        return number - one.gap_start < one.gap;
    });
    const bool follows = std::any_of(d_senders.begin(), d_senders.end(),
                                     [&](const sender& one) { return skipped(one) == 0; });
    if (jumper != d_senders.end() && !follows) {
        d_count -= std::exchange(jumper->gap, 0);
        d_senders.push_back({jumper->gap_start - 1, 0});
    }

    const auto nearest =
        std::min_element(d_senders.begin(), d_senders.end(),
                         [&](const sender& a, const sender& b) { return skipped(a) < skipped(b); });
    sender heard{number, position};
    if (nearest != d_senders.end() &&
        skipped(*nearest) <= most_dropped_frames + std::max(position - nearest->position, 0.0) /
                                                       d_least_frame_samples) {
        const uint32_t gap = skipped(*nearest);
        heard.gap_start = gap > 0 ? number - gap : nearest->gap_start;
        heard.gap = gap > 0 ? gap : nearest->gap;
        d_count += gap;
        d_senders.erase(nearest);
    }
    d_senders.insert(d_senders.begin(), heard);
    d_senders.resize(std::min(d_senders.size(), most_senders));
}

} // namespace gr::voronoi::modem
