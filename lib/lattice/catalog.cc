// SPDX-License-Identifier: GPL-3.0-or-later
// The constellations that have names.
#include "lattice/lattice_constellation.h"
#include "lattice/refined_constellation.h"
#include "lattice/trellis_constellation.h"
#include "text.h"

namespace gr::voronoi {

extern const lattice_family d4_family, e8_family, bw16_family, leech_family;

namespace {

struct family_line {
    const lattice_family* family;
    int dimension;
    int log2_determinant;
};

const family_line families[] = {
    {&d4_family, 4, 1},
    {&e8_family, 8, 8},
    {&bw16_family, 16, 12},
    {&leech_family, 24, 36},
};

// Single-precision samples keep 11 bits below the grid's spacing at this size.
constexpr int max_bits_per_sample = 24;

struct entry {
    std::string family;
    int size;
    std::vector<int> qam_bits = {}; // of each of its samples
    const lattice_family* lattice = nullptr;
    int turns = 0;

    std::string name() const { return concat(family, "-", size); }
};

// The smallest trellises serve only with planes below them.
std::vector<entry> catalog(bool is_refined = false)
{
    std::vector<entry> entries;
    for (const auto& [family, dimension, log2_determinant] : families) {
        const int samples = dimension / 2;
        for (int turns = 0; log2_determinant + turns * samples <= max_bits_per_sample * samples;
             ++turns) {
            entries.push_back(
                {family->name, log2_determinant + turns * samples, {}, family, turns});
        }
    }
    for (int bits = is_refined ? 3 : 5; bits <= 13; ++bits) {
        entries.push_back({"trellis", bits});
    }
    for (const int bits : {2, 4, 6, 8, 9, 10, 11, 12}) {
        entries.push_back({"qam", 1 << bits, {bits}});
    }
    for (const int bits : {10, 12}) {
        std::vector<int> planes(4, bits);
        planes.resize(8, bits - 1);
        entries.push_back({"tdhq", 8 * bits - 4, planes});
    }
    return entries;
}

constellation::sptr build(const entry& chosen, const constellation_options& options)
{
    if (options.states != 0 && chosen.family != "trellis") {
        refuse("only trellis constellations have states, not ", chosen.name());
    }
    if (!options.offset.empty() && chosen.lattice == nullptr) {
        refuse("the offset of ", chosen.name(), " is fixed");
    }
    if (const lattice_family* family = chosen.lattice) {
        return std::make_shared<lattice_constellation>(
            chosen.name(), triangular_basis(turned_generators(family->generators(), chosen.turns)),
            make_family_quantizer(*family, chosen.turns), options.offset);
    }
    if (!chosen.qam_bits.empty()) {
        return std::make_shared<qam_constellation>(chosen.name(), chosen.qam_bits);
    }
    return make_trellis(chosen.size, options.states == 0 ? default_trellis_states : options.states,
                        shaping_goal::power);
}

} // namespace

std::vector<std::string> constellation_names()
{
    std::vector<std::string> names;
    for (const entry& current : catalog()) {
        names.push_back(current.name());
    }
    return names;
}

constellation::sptr make_constellation(const std::string& name,
                                       const constellation_options& options)
{
    const bool is_refined =
        name.size() > 2 && name[name.size() - 2] == '+' && name.back() >= '0' && name.back() <= '9';
    const std::string wanted = lower_case(is_refined ? name.substr(0, name.size() - 2) : name);
    const std::string family = wanted.substr(0, wanted.find('-'));
    std::vector<std::string> family_names;
    std::vector<int> sizes;
    for (const entry& current : catalog(is_refined)) {
        if (current.name() == wanted) {
            const auto points = build(current, options);
            return is_refined ? std::make_shared<refined_constellation>(points, name.back() - '0')
                              : points;
        }
        if (current.family == family) {
            sizes.push_back(current.size);
        }
        if (family_names.empty() || family_names.back() != current.family) {
            family_names.push_back(current.family);
        }
    }
    if (sizes.empty()) {
        refuse("there is no constellation '", name, "'; the families are ", join(family_names));
    }
    refuse("there is no constellation '", name, "'; the sizes of ", family, " are ", join(sizes));
}

} // namespace gr::voronoi
