// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bits.h"

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

namespace gr::voronoi {

inline uint64_t count_differing_bits(const uint8_t* a, const uint8_t* b, size_t size)
{
    uint64_t count = 0;
    for (size_t i = 0; i < size; i += 8) {
        std::array<uint64_t, 2> words{};
        std::memcpy(words.data(), a + i, std::min<size_t>(8, size - i));
        std::memcpy(&words[1], b + i, std::min<size_t>(8, size - i));
        count += words[0] == words[1] ? 0 : count_ones(words[0] ^ words[1]);
    }
    return count;
}

// Finds the first bytes of a sent stream in a received one, which may have errors and begin with up
// to `most_lag` other bytes.
class stream_search
{
public:
    static constexpr size_t probe_bytes = 64;

    struct outcome {
        size_t sent_bytes; // to skip, so that the streams are abreast, or for the next search
        bool is_found;
    };

    explicit stream_search(size_t most_lag) : d_most_lag(most_lag) {}

    // Takes the next received byte. Empty while the search goes on.
    std::optional<outcome> next(const uint8_t* probe, uint8_t received)
    {
        std::copy(d_window.begin() + 1, d_window.end(), d_window.begin());
        d_window.back() = received;
        if (++d_count < probe_bytes) {
            return std::nullopt;
        }
        const size_t lag = d_count - probe_bytes;
        const uint64_t errors = count_differing_bits(probe, d_window.data(), probe_bytes);
        if (errors < d_least_errors) {
            d_least_errors = errors;
            d_best_lag = lag;
        }
        if (errors > 0 && lag < d_most_lag) {
            return std::nullopt;
        }
        return outcome{d_count - d_best_lag.value_or(0), d_best_lag.has_value()};
    }

    size_t most_lag() const { return d_most_lag; }

private:
    size_t d_most_lag;
    std::array<uint8_t, probe_bytes> d_window{};
    size_t d_count = 0;
    uint64_t d_least_errors = 8 * probe_bytes / 4; // 11 deviations below those of other data
    std::optional<size_t> d_best_lag;
};

} // namespace gr::voronoi
