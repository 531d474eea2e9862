// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/systematic_code.h"

#include "fec/soft_codec.h"
#include "split_mix.h"
#include "text.h"

#include <numeric>
#include <unordered_map>

namespace gr::voronoi {
namespace {

class systematic_codec : public soft_codec
{
public:
    systematic_codec(systematic_encoder encoder, decoder_factory make_decoder, schedule order)
        : d_encoder(std::move(encoder)), d_make_decoder(std::move(make_decoder)), d_order(order)
    {
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        d_encoder.encode(information, word);
    }

    decoding decode_soft(const float* llr,
                         uint8_t* word,
                         uint8_t* information,
                         const soft_exchange& soft) override
    {
        if (!d_decoder) { // a transmitter never needs one
            d_decoder = d_make_decoder(d_order);
        }
        const decoding result = d_decoder->decode(llr, word, soft);
        for (const bit_run& run : d_encoder.information) {
            information = std::copy_n(word + run.first, run.count, information);
        }
        return result;
    }

private:
    systematic_encoder d_encoder;
    decoder_factory d_make_decoder;
    schedule d_order;
    std::unique_ptr<ldpc_decoder> d_decoder;
};

} // namespace

std::vector<bit_run> runs_of(const std::vector<uint32_t>& positions)
{
    std::vector<bit_run> runs;
    for (const uint32_t position : positions) {
        if (runs.empty() || runs.back().first + runs.back().count != position) {
            runs.push_back({position, 0});
        }
        ++runs.back().count;
    }
    return runs;
}

std::vector<uint32_t> positions_in(const std::vector<bit_run>& runs)
{
    std::vector<uint32_t> positions(count_bits(runs));
    uint32_t* next = positions.data();
    for (const bit_run& run : runs) {
        std::iota(next, next + run.count, run.first);
        next += run.count;
    }
    return positions;
}

size_t count_bits(const std::vector<bit_run>& runs)
{
    size_t count = 0;
    for (const bit_run& run : runs) {
        count += run.count;
    }
    return count;
}

std::vector<uint32_t>
probe_places(size_t length, size_t information_bits, const encode_function& encode)
{
    // 64 random words, one in each bit of these numbers.
    std::vector<uint64_t> information(information_bits);
    std::vector<uint64_t> words(length);
    split_mix random(1);
    std::generate(information.begin(), information.end(), [&] { return random.next(); });
    std::vector<uint8_t> bits(information_bits);
    std::vector<uint8_t> word(length);
    for (int trial = 0; trial < 64; ++trial) {
        for (size_t i = 0; i < information_bits; ++i) {
            bits[i] = information[i] >> trial & 1;
        }
        encode(bits.data(), word.data());
        for (size_t i = 0; i < length; ++i) {
            words[i] |= uint64_t{word[i] & 1U} << trial;
        }
    }

    std::unordered_map<uint64_t, uint32_t> place_of;
    for (uint32_t i = 0; i < words.size(); ++i) {
        place_of[words[i]] = i;
    }
    std::vector<uint32_t> places;
    for (const uint64_t values : information) {
        if (place_of.count(values) == 0) {
            return {};
        }
        places.push_back(place_of[values]);
    }
    return places;
}

int checked_iterations(int iterations)
{
    if (iterations < 1 || iterations > max_ldpc_iterations) {
        refuse("iterations must be from 1 to ", max_ldpc_iterations, ", not ", iterations);
    }
    return iterations;
}

component_code::sptr systematic_code(const std::string& name,
                                     size_t length,
                                     const systematic_encoder& encoder,
                                     const decoder_factory& make_decoder)
{
    const size_t bits = count_bits(encoder.information);
    if (bits == 0 || bits == length) {
        refuse("these checks leave ", bits, " information bits of ", length);
    }
    const auto make_codec = [=](schedule order) {
        return std::make_unique<systematic_codec>(encoder, make_decoder, order);
    };
    return std::make_shared<component_code>(
        name, length, bits,
        code_parts{make_codec, [=] { return positions_in(encoder.information); }});
}

} // namespace gr::voronoi
