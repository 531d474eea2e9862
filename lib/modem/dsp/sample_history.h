// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/huge_pages.h"
#include "modem/dsp/passes.h"

namespace gr::voronoi::modem {

// The recent samples of a stream, by their index in all of it.
class sample_history
{
public:
    struct span {
        const sample* samples;
        size_t count;
        int64_t first;
    };

    // Samples that are not finite count as zero. Those before `needed_from` may go.
    void push(const sample* samples, size_t count, int64_t needed_from)
    {
        // Dropping old samples only once they outnumber the rest keeps the copying linear.
        const int64_t stale = std::min(needed_from, end()) - d_first;
        if (2 * stale > static_cast<int64_t>(d_held.size())) {
            d_held.erase(d_held.begin(), d_held.begin() + stale);
            d_first += stale;
        }
        if (d_held.size() + count > d_held.capacity()) {
            reserve_frame(d_held, std::max(2 * (d_held.size() + count), least_room));
        }
        d_held.insert(d_held.end(), samples, samples + count);
        copy_finite(samples, count, d_held.data() + d_held.size() - count);
    }

    void finish() { d_has_ended = true; }
    bool has_ended() const { return d_has_ended; }

    // Whether all the samples before this that will ever come are here.
    bool reaches(int64_t index) const { return d_has_ended || index <= end(); }

    const std::vector<sample>& held() const { return d_held; }
    int64_t first() const { return d_first; }
    int64_t end() const { return d_first + static_cast<int64_t>(d_held.size()); }

    // As many of them as it holds.
    span between(int64_t from, int64_t to) const
    {
        from = std::clamp(from, d_first, end());
        const auto count = static_cast<size_t>(std::clamp(to, from, end()) - from);
        return {d_held.data() + (from - d_first), count, from};
    }

private:
    static constexpr size_t least_room = size_t{1} << 20; // in huge pages, untouched until used

    std::vector<sample> d_held;
    int64_t d_first = 0;
    bool d_has_ended = false;
};

} // namespace gr::voronoi::modem
