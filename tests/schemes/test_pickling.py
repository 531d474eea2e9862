# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import gc
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from flow import random_bytes

from gnuradio import fec, gr, voronoi
from gnuradio.voronoi.schemes.catalog import with_shaping

ALIST = gr.prefix() + "/share/gnuradio/fec/ldpc/n_0300_k_0152_gap_03.alist"
LAYERS = [[(g, g * (g + 3) * row % 128) for g in range(4)] for row in (1, 2, 3, 4)]


def own_lattice():
    points = voronoi.constellation([[8, 0], [4, 4]], offset=[0.1, 0.3])
    labels = voronoi.labeling(points, "sp", chain=[[[2, 0], [1, 1]], [[2, 0], [0, 2]]])
    return voronoi.Scheme(labels, [voronoi.frozen(), voronoi.alist_code(ALIST)], check=True)


def borrowed_parts():
    rung = voronoi.scheme("ladder-5.39-2048", shaping="peak")
    return voronoi.Scheme(voronoi.labeling(rung.constellation, "hybrid"), rung.codes[:1])


def with_code(code):
    return voronoi.scheme("qam-16-hybrid", codes=[code])


MAKERS = {
    "rung": lambda: voronoi.fastest_reliable_scheme(20, shaping="peak"),
    "options": lambda: voronoi.scheme("e8-24-gray", frame="short", ball_radius2=3, iterations=2),
    "own lattice": own_lattice,
    "borrowed parts": borrowed_parts,
    "reshaped": lambda: with_shaping(borrowed_parts(), "power"),
    "quasi-cyclic": lambda: with_code(
        voronoi.quasi_cyclic_code(LAYERS, 128, 8, accumulated_layers=4)
    ),
    "bch": lambda: with_code(voronoi.bch_code(1000, 3)),
    "gr-fec": lambda: with_code(voronoi.gr_fec_ldpc_code(ALIST, 3)),
    "pas": lambda: voronoi.scheme("pas-4.4", frame="short"),
    "own pas": lambda: voronoi.Pas(2.26, code_rate="2/3", bit_order=[2]),
}


def behaviour(scheme):
    samples = scheme.encode(random_bytes(scheme.payload_bytes))
    result = scheme.decode(voronoi.channels.Awgn().apply(samples, 9, 0), 9)
    return scheme.name, scheme.needed_snr_db, samples.tobytes(), result.data.tobytes()


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_copy_behaves_alike(make):
    scheme = make()
    gc.collect()
    expected = behaviour(scheme)
    for duplicate in (copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))):
        twin = duplicate(duplicate(scheme))
        assert twin is not scheme and type(twin) is type(scheme)
        assert behaviour(twin) == expected and twin.options.keys() == scheme.options.keys()


def test_a_pickle_needs_neither_the_file_nor_the_lists_that_made_it(tmp_path):
    path, rows = shutil.copy(ALIST, tmp_path), np.array([[8, 0], [4, 4]])
    labels = voronoi.labeling(voronoi.constellation(rows), "hybrid")
    scheme = voronoi.Scheme(labels, [voronoi.alist_code(path)], name="mine")
    rows[0, 0] = 16
    (tmp_path / ALIST.rpartition("/")[2]).unlink()
    program = (
        "import pickle, sys; s = pickle.load(sys.stdin.buffer); print(s.name, s.encode(b'a')[0])"
    )
    there = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps(scheme), capture_output=True
    )
    assert there.stdout.decode().split() == ["mine", str(scheme.encode(b"a")[0])]


def test_a_callers_kind_of_text_stays_out_of_a_cached_code():
    class MenuChoice(str):
        """As Companion's."""

    voronoi.dvbs2_code(MenuChoice("1/2"), frame=MenuChoice("short"), iterations=37)
    code = voronoi.dvbs2_code("1/2", frame="short", iterations=37)
    assert pickle.loads(pickle.dumps(code)).information_bits == 7200


def test_gr_fec_objects_copy_but_say_why_they_do_not_pickle():
    code = voronoi.fec_code(fec.repetition_encoder.make(64, 3), fec.repetition_decoder.make(64, 3))
    scheme = with_code(code)
    assert behaviour(copy.deepcopy(scheme)) == behaviour(scheme)
    with pytest.raises(TypeError, match="gr-fec's objects"):
        pickle.dumps(scheme)
