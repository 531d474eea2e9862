// SPDX-License-Identifier: GPL-3.0-or-later
// In place of librtlsdr, so that the real SoapyRTLSDR driver runs without a device.
#include "usb_stream.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <random>
#include <vector>

namespace {

constexpr int r820t = 5;
constexpr uint32_t tuning_step = 50;

struct {
    uint32_t rate = 2048000;
    uint32_t frequency = 0;
    int ppm = 0;
    std::atomic<bool> running = false;
} dongle;

} // namespace

extern "C" {

// Plays the air as unsigned bytes with a step of noise, and after it the noise alone.
int rtlsdr_read_async(
    void*, void (*take)(uint8_t*, uint32_t, void*), void* context, uint32_t, uint32_t length)
{
    std::ifstream air(stand_in::air(), std::ios::binary);
    std::vector<uint8_t> heard(length);
    std::vector<uint8_t> noise(length);
    std::generate(noise.begin(), noise.end(),
                  [random = std::mt19937()]() mutable { return random() % 2; });
    dongle.running = true;
    stand_in::stream(dongle.running, length / 2.0, dongle.rate, [&] {
        std::fill(heard.begin(), heard.end(), 0);
        air.read(reinterpret_cast<char*>(heard.data()), length);
        std::transform(heard.begin(), heard.end(), noise.begin(), heard.begin(),
                       [](uint8_t part, uint8_t step) { return std::max((part ^ 128) - step, 0); });
        take(heard.data(), length, context);
    });
    return 0;
}

int rtlsdr_cancel_async(void*)
{
    dongle.running = false;
    return 0;
}

int rtlsdr_open(void** device, uint32_t)
{
    *device = &dongle;
    return 0;
}

int rtlsdr_get_device_usb_strings(uint32_t, char* maker, char* product, char* serial)
{
    for (char* text : {maker, product, serial}) {
        std::memcpy(text, "1", 2);
    }
    return 0;
}

int rtlsdr_get_tuner_gains(void*, int* tenths_of_db)
{
    const std::vector<int> gains{0, 144, 297, 496};
    if (tenths_of_db != nullptr) {
        std::copy(gains.begin(), gains.end(), tenths_of_db);
    }
    return static_cast<int>(gains.size());
}

int rtlsdr_set_sample_rate(void*, uint32_t rate)
{
    dongle.rate = rate;
    return 0;
}

int rtlsdr_set_center_freq(void*, uint32_t frequency)
{
    dongle.frequency = frequency / tuning_step * tuning_step;
    return stand_in::tuning_status();
}

int rtlsdr_set_freq_correction(void*, int ppm)
{
    dongle.ppm = ppm;
    return 0;
}

int rtlsdr_get_freq_correction(void*) { return dongle.ppm; }
uint32_t rtlsdr_get_sample_rate(void*) { return dongle.rate; }
uint32_t rtlsdr_get_center_freq(void*) { return dongle.frequency; }
uint32_t rtlsdr_get_device_count() { return 1; }
const char* rtlsdr_get_device_name(uint32_t) { return "Generic RTL2832U"; }
int rtlsdr_get_tuner_type(void*) { return r820t; }

// These change nothing that the tests can see.
int rtlsdr_close() { return 0; }
int rtlsdr_get_index_by_serial() { return 0; }
int rtlsdr_get_tuner_gain() { return 0; }
int rtlsdr_reset_buffer() { return 0; }
int rtlsdr_set_agc_mode() { return 0; }
int rtlsdr_set_bias_tee() { return 0; }
int rtlsdr_set_direct_sampling() { return 0; }
int rtlsdr_set_offset_tuning() { return 0; }
int rtlsdr_set_testmode() { return 0; }
int rtlsdr_set_tuner_bandwidth() { return 0; }
int rtlsdr_set_tuner_gain() { return 0; }
int rtlsdr_set_tuner_gain_mode() { return 0; }
int rtlsdr_set_tuner_if_gain() { return 0; }
}
