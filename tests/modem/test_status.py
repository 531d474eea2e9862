# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver's status keeps, forgets and counts."""

import functools
import itertools
import re

import numpy as np
import pytest
from faults import LEVEL, air, sent
from hypothesis import given
from hypothesis import strategies as st
from modem_helpers import Reception, noise
from reference_frames import reference_frame

NAME = "ladder-5.19-512"


def frames_at(snr_db, count):
    return LEVEL * air(sent(NAME, frames=count)[1], snr_db)


def test_failures_are_forgotten_once_the_link_has_recovered():
    assert Reception(np.concatenate([frames_at(8, 5), frames_at(30, 9)])).status.main_cause
    status = Reception(np.concatenate([frames_at(8, 5), frames_at(30, 10)])).status
    assert (status.state, status.main_cause, status.main_failure) == ("locked", "", "")
    assert status.overall_failure.startswith("low SNR") and status.frames_failed == 5


def test_a_new_fault_is_not_outvoted_by_an_old_one():
    pieces = [frames_at(8, 6), frames_at(30, 10), frames_at(30, 2).real]
    status = Reception(np.concatenate(pieces)).status
    assert status.main_cause == "I/Q fault" and "SNR" not in status.text
    assert status.overall_failure.startswith("low SNR")


@functools.cache
def frame(number):
    return reference_frame(NAME, number % 2**32, b"hi", version=2)


def missed(numbers):
    status = Reception(np.concatenate([frame(number) for number in numbers])).status
    assert status.frames_received == len(numbers)
    return status.frames_missed


@given(st.sampled_from([0, 3, 20, 1000, -2]), st.permutations([0] * 6 + [1] * 6))
def test_two_senders_that_take_turns_miss_nothing(start, turns):
    numbers = [itertools.count(0), itertools.count(start)]
    assert missed([next(numbers[sender]) for sender in [0, 1, *turns, 0, 1]]) == 0


@pytest.mark.parametrize(
    ("numbers", "count"),
    [([0, 500, 1, 501, 3, 504, 4], 3), ([0, 1, 5000, 5001], 0), ([7, 8, 0, 1, 3], 1)],
)
def test_each_sender_has_its_own_gaps(numbers, count):
    assert missed(numbers) == count


def test_a_long_silence_may_have_held_many_frames():
    samples = np.concatenate([frame(0), np.zeros(400_000), frame(301)])
    assert Reception(samples).status.frames_missed == 300


@pytest.mark.parametrize(("before", "after"), [(0, 600_000), (270_000, 20_000), (100_000, 170_000)])
def test_a_signal_that_is_not_found_is_not_called_an_empty_input(before, after):
    samples = np.concatenate([noise(before, 1e-7), noise(30_000, 0.01), noise(after, 1e-7)])
    text = Reception(samples).status.text
    assert float(re.search(r"(-[\d.]+) dBFS", text)[1]) == pytest.approx(-20, abs=1.5)


def test_a_very_short_input_has_its_level_too():
    assert Reception(noise(900, 0.01)).status.level_db == pytest.approx(-20, abs=1)
