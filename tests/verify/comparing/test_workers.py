"""The same bits on any executor."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import verify

JOB = ("owen(sobol(12, 3))", "exp(x1*x2)*x3")
OPTIONS = {"controls": "x1*x3", "replicates": 600}


@pytest.fixture(scope="module")
def alone():
    return verify.estimate(*JOB, **OPTIONS).to_json()


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_threads_and_processes(alone):
    for pool in (
        ThreadPoolExecutor(3),
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ):
        with pool:
            assert verify.estimate(*JOB, **OPTIONS, executor=pool).to_json() == alone


def test_jobs(rqmc, alone):
    command = ("estimate", JOB[0], "--control", "x1*x3", "--replicates", 600, "--jobs", 3)
    assert rqmc(*command, "-f", JOB[1], "--json").json == alone
    broken = rqmc(*command, "-f", "log(x1 + x2*x3 - 1/1000)")
    assert broken.status == 2
    assert "is nan at the point" in broken.err


def test_a_function_that_cannot_travel_is_explained():
    with ProcessPoolExecutor(1) as pool, pytest.raises(verify.InputError, match="top level"):
        verify.estimate("iid(4, 1)", lambda x: x[..., 0], executor=pool)


@pytest.mark.slow
def test_each_command_on_dask(rqmc, client, alone):
    on_dask = ("--scheduler", client.scheduler.address)
    ran = rqmc(
        "estimate",
        JOB[0],
        "-f",
        JOB[1],
        "--control",
        "x1*x3",
        "--replicates",
        600,
        "--json",
        *on_dask,
    )
    assert ran.json == alone

    Path("c.toml").write_text('quantity = "variance"\nf = ["x1", "x1*x2"]\ndesign = "lhs(5, 2)"')
    batch = ("reference", "--from", "c.toml")
    assert rqmc(*batch, *on_dask).json == rqmc(*batch).json

    claims = ("verify", "lt09.example-[123]*", "--json")
    there, here = (rqmc(*claims, *where).json["claims"] for where in (on_dask, ()))
    assert [(c["id"], c["status"], c["numeric"]) for c in there] == [
        (c["id"], c["status"], c["numeric"]) for c in here
    ]


def test_a_dask_worker_lost_in_the_middle_of_a_run(client, tmp_path):
    parent, mark = os.getpid(), str(tmp_path / "lost")

    def f(x):
        if os.getpid() != parent and not os.path.exists(mark):
            os.mkdir(mark)
            os._exit(1)
        return x[..., 0] * x[..., 1]

    there = verify.estimate(JOB[0], f, replicates=600, executor=client.get_executor(pure=False))
    assert os.path.exists(mark)
    assert there.to_json() == verify.estimate(JOB[0], f, replicates=600).to_json()
