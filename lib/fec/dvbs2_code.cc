// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/dvbs2_encoder.h"
#include "fec/quasi_cyclic_code.h"
#include "text.h"

#include <map>
#include <mutex>

namespace gr::voronoi {
namespace {

constexpr int lift = 360;

// The parity bits accumulate the checks, so the differences of the parity bits of a unit vector
// name the checks of that bit. The other 359 bits of its group follow by rotation.
base_graph discover_structure(const dvbs2_encoder& encoder)
{
    const size_t parity_bits = encoder.length - encoder.information_bits;
    base_graph graph;
    graph.lift = lift;
    graph.groups = static_cast<int>(encoder.length / lift);
    graph.layers.resize(parity_bits / lift);
    graph.accumulated_layers = static_cast<int>(graph.layers.size());
    graph.parity_in_step_order = true;
    std::vector<uint8_t> information(encoder.information_bits);
    std::vector<uint8_t> word(encoder.length);
    for (int group = 0; group < graph.information_groups(); ++group) {
        information[size_t{lift} * group] = 1;
        encoder.encode(information.data(), word.data());
        information[size_t{lift} * group] = 0;
        const uint8_t* parity = &word[encoder.information_bits];
        for (size_t check = 0; check < parity_bits; ++check) {
            if (parity[check] != (check > 0 ? parity[check - 1] : 0)) {
                const int lane = static_cast<int>(check / graph.layers.size());
                graph.layers[check % graph.layers.size()].push_back({group, (lift - lane) % lift});
            }
        }
    }
    return graph;
}

// Discovery takes as long as encoding 160 words, so it is done once for each code.
const base_graph& structure_of(const dvbs2_encoder& encoder)
{
    static std::mutex mutex;
    static std::map<std::pair<size_t, size_t>, base_graph> known;
    const std::lock_guard lock(mutex);
    const auto [entry, is_new] = known.try_emplace({encoder.length, encoder.information_bits});
    if (is_new) {
        entry->second = discover_structure(encoder);
    }
    return entry->second;
}

} // namespace

parity_checks dvbs2_parity_checks(const std::string& rate, const std::string& frame)
{
    return expand(structure_of(make_dvbs2_encoder(rate, frame)));
}

component_code::sptr
dvbs2_code(const std::string& rate, const std::string& frame, int iterations, arithmetic numbers)
{
    // The encoder's work function only reads its tables, so threads can share it.
    const dvbs2_encoder encoder = make_dvbs2_encoder(rate, frame);
    return systematic_code(concat("DVB-S2 ", rate, " ", frame), encoder.length,
                           {{{0, encoder.information_bits}}, encoder.encode},
                           [=, most = checked_iterations(iterations)](schedule order) {
                               return quasi_cyclic_decoders(structure_of(encoder), most,
                                                            numbers)(order);
                           });
}

} // namespace gr::voronoi
