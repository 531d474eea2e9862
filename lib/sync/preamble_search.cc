#include "sync/preamble_search.h"

#include <array>
#include <cmath>

namespace gr::voronoi::modem {
namespace {

constexpr size_t turn_count = preamble_symbols - 1;

// On noise, the squared correlation divided by `turn_count` is exponential with mean 1.
constexpr float threshold = 14.0F * turn_count;

} // namespace

std::optional<double> find_preamble(const matched_filter& signal)
{
    // A last tap of zero makes the length a whole number of vectors.
    static const filter_bank pattern(1, preamble_symbols, [](size_t, size_t i) {
        return i < turn_count ? preamble()[i] * preamble()[i + 1] : 0.0F;
    });

    std::optional<double> best_time;
    float best = threshold;
    std::array<sample, search_symbols> sums;
    for (const double offset : {0.0, 0.5}) {
        auto turns = signal.along(offset, 1, search_symbols + preamble_symbols);
        for (auto& value : turns) {
            value /= std::sqrt(std::norm(value) + 1e-30F);
        }
        for (size_t i = 0; i + 1 < turns.size(); ++i) {
            turns[i] = product(turns[i + 1], std::conj(turns[i]));
        }

        pattern.run(turns, 0, 1, sums.size(), sums.data());
        for (size_t start = 0; start < search_symbols; ++start) {
            if (std::norm(sums[start]) > best) {
                best = std::norm(sums[start]);
                best_time = offset + static_cast<double>(start);
            }
        }
    }
    return best_time;
}

} // namespace gr::voronoi::modem
