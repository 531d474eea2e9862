// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/systematic_code.h"

#include "text.h"

namespace gr::voronoi {
namespace {

class systematic_codec : public codec
{
public:
    systematic_codec(encode_function encoder,
                     std::unique_ptr<ldpc_decoder> decoder,
                     std::vector<bit_run> information)
        : d_encoder(std::move(encoder)), d_decoder(std::move(decoder)),
          d_information(std::move(information))
    {
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        d_encoder(information, word);
    }

    decoding decode(const float* llr, uint8_t* word, uint8_t* information) override
    {
        const decoding result = d_decoder->decode(llr, word);
        for (const bit_run& run : d_information) {
            information = std::copy_n(word + run.first, run.count, information);
        }
        return result;
    }

private:
    encode_function d_encoder;
    std::unique_ptr<ldpc_decoder> d_decoder;
    std::vector<bit_run> d_information;
};

class systematic : public component_code
{
public:
    systematic(const std::string& name,
               size_t length,
               std::vector<bit_run> information,
               encode_function encode,
               decoder_factory make_decoder)
        : component_code(name, length, count_bits(information)),
          d_information(std::move(information)), d_encode(std::move(encode)),
          d_make_decoder(std::move(make_decoder))
    {
        if (is_frozen() || is_uncoded()) {
            refuse("these checks leave ", information_bits(), " information bits of ", length);
        }
    }

    std::unique_ptr<codec> make_codec(schedule order) const override
    {
        return std::make_unique<systematic_codec>(d_encode, d_make_decoder(order), d_information);
    }

private:
    std::vector<bit_run> d_information;
    encode_function d_encode;
    decoder_factory d_make_decoder;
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

size_t count_bits(const std::vector<bit_run>& runs)
{
    size_t count = 0;
    for (const bit_run& run : runs) {
        count += run.count;
    }
    return count;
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
                                     std::vector<bit_run> information,
                                     encode_function encode,
                                     decoder_factory make_decoder)
{
    return std::make_shared<systematic>(name, length, std::move(information), std::move(encode),
                                        std::move(make_decoder));
}

} // namespace gr::voronoi
