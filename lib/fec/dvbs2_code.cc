#include "fec/dvbs2_encoder.h"
#include "fec/systematic_codec.h"
#include "text.h"

#include <map>
#include <mutex>

namespace gr::voronoi {
namespace {

constexpr int lift = quasi_cyclic_code::lift;

// The parity bits accumulate the checks, so the differences of the parity bits of a unit vector
// name the checks of that bit. The other 359 bits of its group follow by rotation.
quasi_cyclic_code discover_structure(const dvbs2_encoder& encoder)
{
    const size_t parity_bits = encoder.length - encoder.information_bits;
    quasi_cyclic_code code;
    code.information_groups = static_cast<int>(encoder.information_bits / lift);
    code.layers.resize(parity_bits / lift);
    std::vector<uint8_t> information(encoder.information_bits);
    std::vector<uint8_t> word(encoder.length);
    for (int group = 0; group < code.information_groups; ++group) {
        information[size_t{lift} * group] = 1;
        encoder.encode(information.data(), word.data());
        information[size_t{lift} * group] = 0;
        const uint8_t* parity = &word[encoder.information_bits];
        for (size_t check = 0; check < parity_bits; ++check) {
            if (parity[check] != (check > 0 ? parity[check - 1] : 0)) {
                const int lane = static_cast<int>(check / code.layers.size());
                code.layers[check % code.layers.size()].push_back({group, (lift - lane) % lift});
            }
        }
    }
    return code;
}

// Discovery takes as long as encoding 160 words, so it is done once for each code.
const quasi_cyclic_code& structure_of(const dvbs2_encoder& encoder)
{
    static std::mutex mutex;
    static std::map<std::pair<size_t, size_t>, quasi_cyclic_code> known;
    const std::lock_guard lock(mutex);
    const auto [entry, is_new] = known.try_emplace({encoder.length, encoder.information_bits});
    if (is_new) {
        entry->second = discover_structure(encoder);
    }
    return entry->second;
}

// Layer by layer, the order in which the fast decoder visits them.
parity_checks expand(const quasi_cyclic_code& code)
{
    parity_checks checks;
    for (size_t r = 0; r < code.layers.size(); ++r) {
        for (int j = 0; j < lift; ++j) {
            auto& check = checks.emplace_back();
            for (const auto& edge : code.layers[r]) {
                check.push_back(edge.group * lift + (j + edge.shift) % lift);
            }
            const size_t step = j * code.layers.size() + r;
            if (step > 0) {
                check.push_back(code.information_bits() + step - 1);
            }
            check.push_back(code.information_bits() + step);
        }
    }
    return checks;
}

class dvbs2 : public component_code
{
public:
    dvbs2(const std::string& name, dvbs2_encoder encoder, int iterations, arithmetic numbers)
        : component_code(name, encoder.length, encoder.information_bits),
          d_structure(structure_of(encoder)), d_encoder(std::move(encoder)),
          d_iterations(checked_iterations(iterations)), d_numbers(numbers)
    {
    }

    std::unique_ptr<codec> make_codec(schedule order) const override
    {
        return std::make_unique<systematic_codec>(
            d_encoder.encode,
            d_numbers == arithmetic::fixed_point
                ? make_quasi_cyclic_decoder(d_structure, d_iterations, order)
                : make_exact_decoder(expand(d_structure), length(), d_iterations, order),
            std::vector<bit_run>{{0, information_bits()}});
    }

private:
    quasi_cyclic_code d_structure;
    dvbs2_encoder d_encoder; // its work function only reads its tables, so threads can share it
    int d_iterations;
    arithmetic d_numbers;
};

} // namespace

parity_checks dvbs2_parity_checks(const std::string& rate, const std::string& frame)
{
    return expand(structure_of(make_dvbs2_encoder(rate, frame)));
}

component_code::sptr
dvbs2_code(const std::string& rate, const std::string& frame, int iterations, arithmetic numbers)
{
    return std::make_shared<dvbs2>(concat("DVB-S2 ", rate, " ", frame),
                                   make_dvbs2_encoder(rate, frame), iterations, numbers);
}

} // namespace gr::voronoi
