# SPDX-License-Identifier: GPL-3.0-or-later
import json
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest
from flow import wait_until
from lab_helpers import counts, custom

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.lab import pools

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process of its own, on loopback."""
    processes = []

    def launch(module, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.{module}", *arguments, *local]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        contact = tmp_path / "scheduler.json"
        launch("dask_scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for _ in range(2):
            options = ["--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
            launch("dask_worker", address, *options)
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=processes[0], workers=processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_counts_though_a_worker_dies(cluster, tmp_path, monkeypatch):
    scheme = voronoi.scheme("e8-24-hybrid", frame="short", code_rates=["3/5"])
    batches = []

    def kill_a_worker(*_):
        batches.append(None)
        if len(batches) == 3:
            cluster.workers[0].kill()

    def measure(snrs="17:18:0.25", **keywords):
        return counts(lab.sweep(scheme, snrs, frames=40, **keywords))

    assert measure(scheduler=cluster.address, progress=kill_a_worker) == measure()
    assert cluster.workers[0].wait() == -9
    assert len(batches) > 6

    def own_channel(samples, snr_db, rng):
        return samples + rng.normal(0, 10 ** (-snr_db / 20), (len(samples), 2)) @ [1, 1j]

    mine = {"frames": 20, "channel": own_channel}
    there = lab.sweep([custom(), "pas-4"], 12, scheduler=cluster.address, **mine)
    assert counts(there) == counts(lab.sweep([custom(), "pas-4"], 12, **mine))
    assert all(point.bit_errors for point in there)

    # Without its scheduler a sweep ends with an error, and this machine can finish it.
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 4)
    path = tmp_path / "results.jsonl"
    with pytest.raises(OSError, match="scheduler"):
        measure(scheduler=cluster.address, progress=lambda *_: cluster.scheduler.kill(), path=path)
    assert measure(17, path=path) == measure(17)


def test_a_missing_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held but not listening, so it refuses
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(OSError, match="no Dask scheduler answers"):
            lab.sweep("qam-16-gray-uncoded", 10, scheduler=address)
        with pytest.raises(ValueError, match="sweep it on this machine"):
            lab.sweep("qam-16-gray", 10, channel=lambda x, *_, ours=ours: x, scheduler=address)
