// SPDX-License-Identifier: GPL-3.0-or-later
// One frequency in real time, for stand-ins in two processes. Each writes what it sends into a ring
// in its own file, with the time of each slot, and hears the other's ring with noise and DC.
//
// A line in the file STAND_IN_AIR.log tells of each transmission: its start and its end in seconds
// of the steady clock, and how many slots with a signal its end cut off.
#pragma once

#include "usb_stream.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <fcntl.h>
#include <fstream>
#include <iomanip>
#include <random>
#include <unistd.h>
#include <vector>

namespace stand_in {

inline std::string heard_air()
{
    const char* path = std::getenv("STAND_IN_HEARS");
    return path != nullptr ? path : "";
}

inline bool is_shared() { return !heard_air().empty(); }

class shared_channel
{
public:
    static constexpr size_t slot_bytes = 8192;

    shared_channel(double rate, uint64_t frequency)
        : d_slot_seconds(slot_bytes / 2.0 / rate), d_frequency(frequency),
          d_own(open(air().c_str(), O_RDWR | O_CREAT, 0600)),
          d_other(open(heard_air().c_str(), O_RDONLY | O_CREAT, 0600))
    {
    }

    shared_channel(const shared_channel&) = delete;
    shared_channel& operator=(const shared_channel&) = delete;

    ~shared_channel()
    {
        close(d_own);
        close(d_other);
    }

    int64_t now() const
    {
        const auto time = std::chrono::steady_clock::now().time_since_epoch();
        return static_cast<int64_t>(std::chrono::duration<double>(time).count() / d_slot_seconds);
    }

    // False if it was stopped meanwhile.
    bool wait_until(int64_t time, const std::atomic<bool>& running) const
    {
        while (running && now() < time) {
            std::this_thread::sleep_for(std::chrono::milliseconds(2));
        }
        return running;
    }

    void send(int64_t time, const std::vector<char>& bytes) const
    {
        for (size_t first = 0; first < bytes.size(); first += slot_bytes, ++time) {
            slot sent{time, d_frequency, {}};
            std::copy_n(&bytes[first], slot_bytes, sent.bytes.begin());
            put(time, sent);
        }
    }

    // What lies between now and `end` never reaches the air.
    void stop_sending(int64_t start, int64_t end) const
    {
        const int64_t stopped = now();
        int cut = 0;
        for (int64_t time = stopped; time < end; ++time) {
            cut += static_cast<int>(get(d_own, time).bytes != slot().bytes);
            put(time, {});
        }
        std::ofstream(air() + ".log", std::ios::app)
            << std::fixed << std::setprecision(4) << static_cast<double>(start) * d_slot_seconds
            << ' ' << static_cast<double>(stopped) * d_slot_seconds << ' ' << cut << '\n';
    }

    void listen(int64_t time, std::vector<char>& bytes)
    {
        static const std::vector<int8_t> noise = make_noise();
        for (size_t first = 0; first < bytes.size(); first += slot_bytes, ++time) {
            const slot heard = get(d_other, time);
            const int8_t* added = &noise[d_random() % (noise.size() - slot_bytes)];
            for (size_t i = 0; i < slot_bytes; ++i) {
                bytes[first + i] = static_cast<char>((heard.bytes[i] >> 1) + added[i]);
            }
        }
    }

private:
    struct slot {
        int64_t time = 0;
        uint64_t frequency = 0;
        std::array<int8_t, slot_bytes> bytes{};
    };

    static off_t place_of(int64_t time) { return time % 1024 * static_cast<off_t>(sizeof(slot)); }

    static std::vector<int8_t> make_noise()
    {
        std::mt19937 random;
        std::normal_distribution<float> draw(3, 2);
        std::vector<int8_t> noise(1 << 18);
        std::generate(noise.begin(), noise.end(),
                      [&] { return static_cast<int8_t>(std::lround(draw(random))); });
        return noise;
    }

    void put(int64_t time, const slot& content) const
    {
        if (pwrite(d_own, &content, sizeof(slot), place_of(time)) < 0) {
            std::abort();
        }
    }

    slot get(int file, int64_t time) const
    {
        slot found;
        const bool is_whole = pread(file, &found, sizeof(slot), place_of(time)) == sizeof(slot);
        return is_whole && found.time == time && found.frequency == d_frequency ? found : slot();
    }

    double d_slot_seconds;
    uint64_t d_frequency;
    int d_own;
    int d_other;
    std::mt19937 d_random;
};

} // namespace stand_in
