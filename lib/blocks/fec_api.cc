// SPDX-License-Identifier: GPL-3.0-or-later
// Between our component codes and gr-fec's encoder and decoder objects, in both directions.
#include <gnuradio/voronoi/fec_api.h>

#include "fec/stock_llrs.h"
#include "fec/systematic_code.h"
#include "split_mix.h"
#include "text.h"

#include <atomic>
#include <cmath>
#include <cstring>
#include <mutex>

namespace gr::voronoi {
namespace {

// GNU Radio made the input of generic_work() const in the course of 3.10.
template <class Object, class Input>
Input input_of(void (Object::*)(Input, void*));
using encoder_input = decltype(input_of(&fec::generic_encoder::generic_work));
using decoder_input = decltype(input_of(&fec::generic_decoder::generic_work));

class encoder_object : public fec::generic_encoder
{
public:
    explicit encoder_object(component_code::sptr code)
        : generic_encoder("voronoi_encoder"), d_code(std::move(code)),
          d_codec(d_code->make_codec(schedule::layered))
    {
    }

    void generic_work(encoder_input in, void* out) override
    {
        const std::lock_guard lock(d_mutex);
        d_codec->encode(static_cast<const uint8_t*>(in), static_cast<uint8_t*>(out));
    }

    double rate() override { return 1.0 * get_output_size() / get_input_size(); }
    int get_input_size() override { return static_cast<int>(d_code->information_bits()); }
    int get_output_size() override { return static_cast<int>(d_code->length()); }
    bool set_frame_size(unsigned bits) override { return bits == d_code->information_bits(); }

private:
    component_code::sptr d_code;
    std::unique_ptr<codec> d_codec;
    std::mutex d_mutex; // users may hand one object to several blocks
};

// The factor 2 A / variance that makes LLRs of +-A plus Gaussian noise, by the M2M4 estimator.
double estimate_llr_scale(const float* values, size_t count)
{
    // Moments cannot measure a signal or a noise that has less than this share of the power.
    constexpr double least_share = 0.01;
    double second = 0;
    double fourth = 0;
    size_t used = 0;
    for (size_t i = 0; i < count; ++i) {
        if (std::isnormal(values[i])) { // zeros are punctured bits
            const double square = double{values[i]} * values[i];
            second += square;
            fourth += square * square;
            ++used;
        }
    }
    if (used == 0) {
        return 1;
    }
    second /= static_cast<double>(used);
    fourth /= static_cast<double>(used);
    const double signal = std::clamp(std::sqrt(std::max(0.0, (3 * second * second - fourth) / 2)),
                                     least_share * second, (1 - least_share) * second);
    return 2 * std::sqrt(signal) / (second - signal);
}

class decoder_object : public fec::generic_decoder
{
public:
    decoder_object(component_code::sptr code, std::optional<float> scale)
        : generic_decoder("voronoi_decoder"), d_code(std::move(code)), d_scale(scale),
          d_codec(d_code->make_codec(schedule::layered)), d_word(d_code->length())
    {
        if (scale && !(*scale > 0 && std::isfinite(*scale))) {
            refuse("the scale must be a positive number, not ", *scale);
        }
    }

    void generic_work(decoder_input in, void* out) override
    {
        const std::lock_guard lock(d_mutex);
        const float* llr = llrs_of(static_cast<const float*>(in));
        d_iterations = d_codec->decode(llr, d_word.data(), static_cast<uint8_t*>(out)).iterations;
    }

    double rate() override { return 1.0 * get_output_size() / get_input_size(); }
    int get_input_size() override { return static_cast<int>(d_code->length()); }
    int get_output_size() override { return static_cast<int>(d_code->information_bits()); }
    bool set_frame_size(unsigned bits) override { return bits == d_code->information_bits(); }
    float get_iterations() override { return static_cast<float>(d_iterations); }

private:
    const float* llrs_of(const float* values)
    {
        if (d_scale == 1) {
            return values;
        }
        d_llr.resize(d_code->length());
        const auto scale =
            d_scale ? *d_scale : static_cast<float>(estimate_llr_scale(values, d_llr.size()));
        std::transform(values, values + d_llr.size(), d_llr.begin(),
                       [=](float value) { return value * scale; });
        return d_llr.data();
    }

    component_code::sptr d_code;
    std::optional<float> d_scale;
    std::unique_ptr<codec> d_codec;
    std::vector<float> d_llr;
    std::vector<uint8_t> d_word;
    std::atomic<int> d_iterations = 0;
    std::mutex d_mutex;
};

const component_code::sptr& carrying(const component_code::sptr& code)
{
    if (required(code, "the code")->is_frozen()) {
        refuse("a frozen level has nothing to encode or decode");
    }
    return code;
}

bool converts(const char* conversion) { return std::strcmp(conversion, "none") != 0; }

encode_function shared_encoder(const fec::generic_encoder::sptr& encoder)
{
    if (converts(required(encoder, "the encoder")->get_input_conversion()) ||
        converts(encoder->get_output_conversion())) {
        refuse("the encoder must take and give one bit a byte");
    }
    return [encoder, mutex = std::make_shared<std::mutex>()](const uint8_t* information,
                                                             uint8_t* word) {
        const std::lock_guard lock(*mutex);
        encoder->generic_work(const_cast<uint8_t*>(information), word);
    };
}

struct foreign_pair {
    encode_function encode;
    fec::generic_decoder::sptr decoder;
    float llr_limit;
    std::shared_ptr<std::mutex> decoder_mutex = std::make_shared<std::mutex>();
};

class foreign_codec : public codec
{
public:
    explicit foreign_codec(foreign_pair pair)
        : d_pair(std::move(pair)), d_llr(d_pair.decoder->get_input_size())
    {
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        d_pair.encode(information, word);
    }

    decoding decode(const float* llr, uint8_t* word, uint8_t* information) override
    {
        std::transform(llr, llr + d_llr.size(), d_llr.begin(),
                       [&](float value) { return tamed_llr(value, d_pair.llr_limit); });
        decoding result;
        {
            const std::lock_guard lock(*d_pair.decoder_mutex);
            d_pair.decoder->generic_work(d_llr.data(), information);
            result.iterations = std::max(0, static_cast<int>(d_pair.decoder->get_iterations()));
        }
        // gr-fec's decoders keep their decisions on the parity bits to themselves.
        encode(information, word);
        result.converged = evidence_for(word) > d_pair.decoder->get_output_size();
        return result;
    }

private:
    // In bits, against a random word. gr-fec's decoders do not tell whether they succeeded, but
    // with less evidence than it has information bits a word may fit by chance.
    double evidence_for(const uint8_t* word) const
    {
        double bits = 0;
        for (size_t i = 0; i < d_llr.size(); ++i) {
            bits += 1 - std::log2(1 + std::exp(double{word[i] != 0 ? -d_llr[i] : d_llr[i]}));
        }
        return bits;
    }

    foreign_pair d_pair;
    std::vector<float> d_llr;
};

// Sizes alone do not show that a decoder belongs to an encoder.
void check_round_trip(const component_code& code, float confidence)
{
    std::vector<uint8_t> information(code.information_bits());
    split_mix random(1);
    std::generate(information.begin(), information.end(), [&] { return random.below(2); });
    std::vector<uint8_t> word(code.length());
    const auto pair = code.make_codec(schedule::layered);
    pair->encode(information.data(), word.data());
    std::vector<float> llr(word.size());
    std::transform(word.begin(), word.end(), llr.begin(),
                   [&](uint8_t bit) { return bit != 0 ? confidence : -confidence; });
    std::vector<uint8_t> decoded(information.size());
    pair->decode(llr.data(), word.data(), decoded.data());
    if (decoded != information) {
        refuse("the decoder does not undo the encoder, even without noise");
    }
}

} // namespace

fec::generic_encoder::sptr fec_encoder(const component_code::sptr& code)
{
    return std::make_shared<encoder_object>(carrying(code));
}

fec::generic_decoder::sptr fec_decoder(const component_code::sptr& code, std::optional<float> scale)
{
    return std::make_shared<decoder_object>(carrying(code), scale);
}

component_code::sptr fec_code(const fec::generic_encoder::sptr& encoder,
                              const fec::generic_decoder::sptr& decoder,
                              float llr_limit)
{
    foreign_pair pair{shared_encoder(encoder), required(decoder, "the decoder"),
                      checked_llr_limit(llr_limit)};
    if (converts(decoder->get_input_conversion()) || converts(decoder->get_output_conversion()) ||
        decoder->get_history() != 0 || decoder->get_input_item_size() != sizeof(float)) {
        refuse("the decoder must take the float LLRs of one codeword and give one bit a byte");
    }
    const int length = encoder->get_output_size();
    const int information_bits = encoder->get_input_size();
    if (decoder->get_input_size() != length || decoder->get_output_size() != information_bits) {
        refuse("the encoder's code is (", length, ", ", information_bits,
               ") but the decoder's is (", decoder->get_input_size(), ", ",
               decoder->get_output_size(), ")");
    }
    const code_parts parts{[=](schedule) { return std::make_unique<foreign_codec>(pair); },
                           [=] { return probe_places(length, information_bits, pair.encode); }};
    auto code = std::make_shared<component_code>(
        concat("gr-fec (", length, ", ", information_bits, ")"), length, information_bits, parts);
    check_round_trip(*code, llr_limit);
    return code;
}

} // namespace gr::voronoi
