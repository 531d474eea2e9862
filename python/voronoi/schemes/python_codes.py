# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's encoder and decoder as a scheme's code."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .pickling import Recipe, remember

_MAX_LENGTH = 2**20
_SURE_LLR = 30

Function = Callable[[NDArray[Any]], Any]


def _row(given: Any, size: int, what: str, are_bits: bool = True) -> NDArray[Any]:
    values = np.asarray(given)
    if values.shape not in ((size,), (1, size)):
        raise ValueError(f"{what} must have the shape (1, {size}), not {values.shape}")
    if are_bits and not ((values == 0) | (values == 1)).all():
        raise ValueError(f"{what} must hold only zeros and ones")
    return values.ravel().astype(np.uint8 if are_bits else np.float32)


@dataclass(frozen=True)
class _Adapter:
    """The kernels call this with one word at a time."""

    encoder: Function
    decoder: Function
    length: int
    information_bits: int
    rounds: int

    def encode(self, information: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return _row(self.encoder(information[None].copy()), self.length, "the encoder's result")

    def decode(self, llr: NDArray[np.float32], demap: Function | None) -> tuple[Any, ...]:
        """As Code.decode with soft output."""
        for done in range(1, self.rounds + 1):
            result = self.decoder(llr[None].copy())
            bits, after = result if isinstance(result, tuple) else (result, None)
            information = _row(bits, self.information_bits, "the decoder's bits")
            word = self.encode(information)
            signs = 2.0 * word - 1
            if after is None:
                # With less evidence than it has information bits, a word may fit by chance.
                doubt = np.logaddexp(0, -signs * llr).sum() / np.log(2)
                converged = bool(self.length - doubt > self.information_bits)
                return information, word, 1, converged, _SURE_LLR * signs if converged else llr
            after = _row(after, self.length, "the decoder's LLRs", are_bits=False)
            converged = bool((signs * after > 0).all())
            if converged or demap is None or done == self.rounds:
                break
            llr = demap(after - llr)
        return information, after > 0, done, converged, after


def python_code(
    encode: Function,
    decode: Function,
    length: int,
    information_bits: int,
    *,
    name: str = "Python",
    rounds: int = 5,
) -> _native.Code:
    """A code from two functions on arrays with a row for each word. Several threads may call them.

    `encode` takes information bits and gives words. `decode` takes LLRs that are positive for 1,
    and gives the information bits, or a tuple of those and the whole words' LLRs. With that tuple,
    a Gray scheme's word that fails is demapped and decoded again, for up to `rounds` in all.
    """
    length, bits, rounds = map(operator.index, (length, information_bits, rounds))
    if not 0 < bits < length <= _MAX_LENGTH:
        raise ValueError(
            f"a code has 0 < information_bits < length <= {_MAX_LENGTH}, not {bits} and {length}"
        )
    if not 1 <= rounds <= 1000:
        raise ValueError(f"rounds must be from 1 to 1000, not {rounds}")
    adapter = _Adapter(encode, decode, length, bits, rounds)
    sent = np.random.default_rng(0).integers(0, 2, bits, np.uint8)
    clean = np.float32(16) * adapter.encode(sent) - np.float32(8)
    if (adapter.decode(clean, None)[0] != sent).any():
        raise ValueError(
            "the decoder does not undo the encoder on a word without noise; LLRs are positive for 1"
        )
    code = _native.python_code(adapter, f"{name} ({length}, {bits})", length, bits)
    # Another process may not have the functions.
    remember(code, Recipe("python_code", None))
    return code
