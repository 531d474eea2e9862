# SPDX-License-Identifier: GPL-3.0-or-later
"""Voice radios between two sound cards at 48 kHz, from SciPy's filters and GNU Radio's blocks."""

import numpy as np
from scipy import signal

from gnuradio import analog, blocks, gr

RATE = 48_000
_LOW_RATE = 8000


def envelope(audio):
    """As complex samples at 8 kHz, with a second of silence on each side."""
    padded = np.pad(audio.astype(float), (RATE, RATE + -len(audio) % RATE))
    return signal.hilbert(signal.resample_poly(padded, 1, RATE // _LOW_RATE, window=("kaiser", 8)))


def mean_power(audio):
    sounding = np.flatnonzero(abs(audio) > 1e-3 * abs(audio).max())
    return np.mean(audio[sounding[0] : sounding[-1]].astype(float) ** 2)


def peak_over_mean_db(audio):
    """Of the envelope, which is what an SSB transmitter limits."""
    fine = signal.resample_poly(envelope(audio), 4, 1, window=("kaiser", 8))
    return 10 * np.log10(abs(fine).max() ** 2 / 2 / mean_power(audio))


def _turned(samples, hertz):
    return samples * np.exp(2j * np.pi * hertz / _LOW_RATE * np.arange(len(samples)))


def crystal_filter(samples, width=2700):
    """Eight poles around 1500 Hz with 0.5 dB of ripple, and the uneven delay that those have."""
    poles = signal.cheby1(8, 0.5, width / 2, fs=_LOW_RATE, output="sos")
    return _turned(signal.sosfilt(poles, _turned(samples, -1500)), 1500)


def voice_filter(audio):
    return signal.sosfilt(signal.butter(3, [250, 3200], "band", fs=RATE, output="sos"), audio)


def emphasized(audio, undo=False):
    """By 6 dB an octave, with no gain at 1500 Hz."""
    slope = np.array([1, -0.97]) / abs(1 - 0.97 * np.exp(-2j * np.pi * 1500 / RATE))
    return signal.lfilter(*([[1.0], slope] if undo else [slope, [1.0]]), audio)


def ionosphere(samples, random):
    """CCIR's poor channel: two equal paths 2 ms apart, each with a Gaussian spread of 1 Hz."""
    weights = np.exp(-(np.fft.fftfreq(len(samples), 1 / _LOW_RATE) ** 2))  # the power's sigma: 0.5
    weights *= len(samples) / np.sqrt(4 * np.sum(weights**2))
    gains = np.fft.ifft(weights * (random.normal(size=(2, len(samples), 2)) @ [1, 1j]))
    return gains[0] * samples + gains[1] * np.roll(samples, _LOW_RATE // 500)


def ssb(audio, snr_db, random, fades=False, mistuned_hz=0, ppm=0, filter_hz=None, inverts=False):
    """The SNR is the mean in 3 kHz. Each of the two radios has a crystal filter of `filter_hz`."""
    samples = envelope(audio)
    samples = crystal_filter(samples, filter_hz) if filter_hz else samples
    samples = ionosphere(samples, random) if fades else samples
    samples = _turned(samples.conj(), 3000) if inverts else samples
    noise = mean_power(audio) * _LOW_RATE / 6000 / 10 ** (snr_db / 10)
    hiss = signal.hilbert(random.normal(scale=np.sqrt(noise), size=len(samples)))
    samples = _turned(samples, mistuned_hz) + hiss
    samples = crystal_filter(samples, filter_hz) if filter_hz else samples
    heard = signal.resample(samples.real, round(len(samples) / (1 + 1e-6 * ppm)))
    return signal.resample_poly(heard, RATE // _LOW_RATE, 1, window=("kaiser", 8))


def _hiss(count, cnr_db, random):
    return random.normal(size=(count, 2)) @ [1, 1j] * np.sqrt(RATE / 25e3 / 10 ** (cnr_db / 10))


def _channel_filter(samples):
    return signal.lfilter(signal.firwin(101, 6250, fs=RATE), 1, samples)


def fm(audio, cnr_db, random):
    """Microphone to speaker. The highest peak gives 2.5 kHz before emphasis and the limiter, and
    the carrier-to-noise ratio is that in 12.5 kHz."""
    step = 2 * np.pi * 2500 / RATE
    voice = emphasized(voice_filter(np.pad(audio / abs(audio).max(), RATE))).clip(-1, 1)
    air = _channel_filter(np.exp(1j * step * np.cumsum(voice)) + _hiss(len(voice), cnr_db, random))
    return voice_filter(emphasized(np.angle(air[1:] * air[:-1].conj()) / step, undo=True))


def _through(block, samples):
    is_real = not np.iscomplexobj(samples)
    source = blocks.vector_source_f(samples) if is_real else blocks.vector_source_c(samples)
    sink = blocks.vector_sink_c() if is_real else blocks.vector_sink_f()
    flowgraph = gr.top_block()
    flowgraph.connect(source, block, sink)
    flowgraph.run()
    return np.array(sink.data())


def stock_fm(audio, cnr_db, random):
    """GNU Radio's NBFM Transmit and Receive, with 2.5 kHz of deviation and their own emphasis."""
    air = _through(
        analog.nbfm_tx(RATE, RATE, max_dev=2.5e3), np.pad(audio / abs(audio).max(), RATE)
    )
    air = _channel_filter(air + _hiss(len(air), cnr_db, random))
    return _through(analog.nbfm_rx(RATE, RATE, max_dev=2.5e3), air)
