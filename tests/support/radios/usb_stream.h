// SPDX-License-Identifier: GPL-3.0-or-later
// What the stand-ins for USB libraries share. The environment describes their world:
//
//     STAND_IN_AIR           the file of signed 8-bit I and Q that stands for the air
//     STAND_IN_HEARS         another HackRF's such file, for the channel of shared_channel.h
//     STAND_IN_UNPLUG_AFTER  the number of transfers after which the cable is pulled
//     STAND_IN_BURST_AT      the transfer at which 40 come at once, as after a stall of the host
//     STAND_IN_TUNING_FAILS  set if the RTL-SDR's tuner refuses
#pragma once

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <string>
#include <thread>

namespace stand_in {

inline long setting(const char* name, long otherwise)
{
    const char* text = std::getenv(name);
    return text != nullptr ? std::stol(text) : otherwise;
}

inline std::string air()
{
    const char* path = std::getenv("STAND_IN_AIR");
    return path != nullptr ? path : "/dev/null";
}

inline int tuning_status() { return setting("STAND_IN_TUNING_FAILS", 0) != 0 ? -1000 : 0; }

// Calls `transfer` at the pace of the sample rate, until `running` is cleared or the cable pulled.
template <class Transfer>
void stream(std::atomic<bool>& running, double samples, double rate, Transfer transfer)
{
    const long last = setting("STAND_IN_UNPLUG_AFTER", -1);
    const long burst = setting("STAND_IN_BURST_AT", -100);
    auto due = std::chrono::steady_clock::now();
    for (long done = 0; running && done != last; ++done) {
        transfer();
        if (done < burst || done >= burst + 40) {
            due += std::chrono::nanoseconds(static_cast<long>(1e9 * samples / rate));
            std::this_thread::sleep_until(due);
        }
    }
    running = false;
}

} // namespace stand_in
