// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/status/wording.h"

#include "modem/status/detection.h"
#include "text.h"

#include <iomanip>

namespace gr::voronoi::modem {

std::string tenths(double value) { return concat(std::fixed, std::setprecision(1), value); }

std::string snr_in_words(double snr_db)
{
    if (std::isnan(snr_db)) {
        return concat("under ", min_snr_db, " dB");
    }
    return snr_db < max_snr_db ? tenths(snr_db) + " dB" : concat(max_snr_db, " dB or more");
}

std::pair<const char*, std::string> in_words(fault why, const std::string& subject)
{
    const std::string size = tenths(why.size);
    const std::string percent = concat(std::setprecision(2), 100 * why.size, '%');
    const std::string beside_ours =
        tenths(std::abs(why.size)) + (why.size < 0 ? " dB above ours" : " dB below ours");
    switch (why.what) {
    case cause::compression:
        return {"compression", concat("the transmitter's distortion is only ", size,
                                      " dB below the signal; lower its gain or add back-off")};
    case cause::clipping:
        return {"clipping",
                concat(percent, " of the input is at its limit; lower the receiver's gain")};
    case cause::phase_noise:
        return {"phase noise", concat("the carrier jitters by ", tenths(why.size * 180 / pi),
                                      " degrees rms; send pilots more often, or use a greater "
                                      "bandwidth or a slower scheme")};
    case cause::fading:
        return {"fading",
                concat("the level moves by ", size,
                       " dB within a frame; hold the antennas still, turn off any AGC, or give "
                       "both ends --profile multipath (or hf, through the ionosphere)")};
    case cause::echoes:
        return {"echoes",
                concat("other paths cost ", size,
                       " dB; move an antenna, use a narrower band or a slower scheme, or give "
                       "both ends --profile multipath (or hf, through the ionosphere)")};
    case cause::long_echoes:
        return {
            "echoes",
            concat("paths lie ", std::lround(1e6 * why.size),
                   " us apart, more than this profile allows for; give both ends --profile delay=",
                   std::ceil(1.2e6 * why.size), "us,doppler=", why.other_size)};
    case cause::fast_fading:
        return {"fading", concat("the Doppler spread is at least ", size,
                                 " Hz, more than this profile allows for; give both ends --profile "
                                 "delay=",
                                 std::setprecision(3), 1e6 * why.other_size,
                                 "us,doppler=", std::setprecision(7), std::ceil(1.5 * why.size))};
    case cause::deep_fade:
        return {"fading",
                concat("fades over much of a frame cost ", size,
                       " dB; use a wider band or a slower scheme, or send with more redundancy")};
    case cause::interferer:
        return {"interferer", concat("another signal is ", beside_ours,
                                     "; change the frequency, or use a slower scheme")};
    case cause::bursts:
        return {"interferer",
                concat("another signal comes in bursts, and over a whole frame it is ", beside_ours,
                       "; use another frequency, or send with more redundancy")};
    case cause::second_transmitter:
        return {"second transmitter",
                concat("an interferer with the shape of our own signal is ", beside_ours,
                       "; use another frequency, or let the transmitters take turns")};
    case cause::clock:
        return {"clock error",
                concat("the receiver's sample clock is ", std::lround(std::abs(why.size)), " ppm ",
                       why.size > 0 ? "faster" : "slower",
                       " than the transmitter's, and only 400 are followed; use the true sample "
                       "rate and bandwidth")};
    case cause::late_q:
        return {"I/Q fault",
                concat("Q is late or early against I, which leaves an image ", size,
                       " dB below the signal; remove the delay between the two channels")};
    case cause::one_channel:
        return {"I/Q fault", "these are real samples, in which Q is a copy of I or one channel is "
                             "missing; use a source with both I and Q"};
    case cause::unknown:
        return {"unknown",
                concat(subject, " failed at ", snr_in_words(why.size < min_snr_db ? NAN : why.size),
                       ", and the signal does not show why; use a slower scheme, or send with more "
                       "redundancy")};
    case cause::clicks:
        return {"interferer",
                concat("clicks or short bursts hit the payload (", std::lround(why.size),
                       " samples in a million symbols, or more); remove their "
                       "source, or use a slower scheme")};
    case cause::notch:
        return {"notch at DC", concat("the receiver cuts out ", percent,
                                      " of the band; turn off its DC removal, or tune it "
                                      "aside and give the shift")};
    case cause::dropped_samples:
        return {"interrupted",
                concat("dropped samples, or a signal that stopped, broke a frame off after ",
                       std::lround(100 * why.size),
                       "%; if the host cannot keep up, lower the sample rate")};
    default:
        return {"low SNR",
                concat(snr_in_words(why.size < min_snr_db ? NAN : why.size), " is too low for ",
                       subject, " because of noise; give it more signal, or use a slower scheme")};
    }
}

} // namespace gr::voronoi::modem
