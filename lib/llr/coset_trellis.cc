// SPDX-License-Identifier: GPL-3.0-or-later
#include "llr/coset_trellis.h"

#include "text.h"

namespace gr::voronoi {
namespace {

// Whether some point of the lattice ends in the coordinates of `v` from `first` on.
bool can_be_completed(const triangular_basis& lattice, std::vector<int32_t> v, size_t first)
{
    for (size_t i = v.size(); i-- > first;) {
        if ((v[i] & lattice.rows()[i].mask()) != 0) {
            return false;
        }
        lattice.carry_down(i, v[i] >> lattice.rows()[i].bits, v.data());
    }
    return true;
}

} // namespace

coset_trellis::coset_trellis(const partition& split, int planes)
    : sections(split.lattice().dimension())
{
    // Paths merge when they differ by a point of the sublattice. One of them stands for the state.
    std::vector<std::vector<int32_t>> states{std::vector<int32_t>(sections.size())};
    size_t branches = 0;
    for (size_t i = sections.size(); i-- > 0;) {
        std::vector<std::vector<int32_t>> next;
        std::unordered_map<uint64_t, uint32_t> index_of;
        for (uint32_t from = 0; from < states.size(); ++from) {
            auto& path = states[from];
            for (path[i] = 0; path[i] < 1 << planes; ++path[i]) {
                if (!can_be_completed(split.lattice(), path, i)) {
                    continue;
                }
                const auto [found, is_new] =
                    index_of.emplace(split.coset_key(path.data()), next.size());
                if (is_new) {
                    next.push_back(path);
                }
                const uint32_t to = i == 0 ? split.label(path.data()) : found->second;
                sections[i].branches.push_back({from, to, static_cast<uint32_t>(path[i])});
                if (++branches > max_branches) {
                    refuse("a step of the chain is too intricate: its trellis has more than ",
                           max_branches, " branches");
                }
            }
        }
        states = std::move(next);
        sections[i].states = states.size();
        most_states = std::max(most_states, states.size());
    }
}

} // namespace gr::voronoi
