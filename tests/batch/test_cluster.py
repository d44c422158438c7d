"""Batches on a real Dask cluster, started here on the loopback interface."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import psutil
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli.batch import command
from tests.batch.support import (
    PATH_CSV,
    acting,
    die,
    hang,
    is_gone,
    path_instance,
    sign,
    signatures,
    wait_for,
)

distributed = pytest.importorskip("distributed")


def loopback_cluster(workers, folder, **options):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        # Even with no dashboard, the scheduler answers health checks on HTTP.
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder),
        **options,
    )


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        loopback_cluster(2, tmp_path_factory.mktemp("dask")) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_the_cluster_listens_on_loopback_only(client):
    processes = [psutil.Process(pid) for pid in [os.getpid(), *client.run(os.getpid).values()]]
    sockets = [s for process in processes for s in process.net_connections()]
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_the_command_needs_no_shared_files(client, tmp_path, monkeypatch):
    """The workers run in another directory, so the relative paths mean nothing to them."""
    monkeypatch.chdir(tmp_path)
    assert str(tmp_path) not in client.run(os.getcwd).values()
    (tmp_path / "path.csv").write_text(PATH_CSV)
    (tmp_path / "ends.txt").write_text("a\nc\n")
    cases = "name,graph,k,clients\nall,path.csv,1,\nends,path.csv,1,ends.txt\n"
    (tmp_path / "cases.csv").write_text(cases)
    address = client.scheduler.address
    run = CliRunner().invoke(
        command, ["cases.csv", "--out", "out", "--tables", "--scheduler", address]
    )
    assert run.exit_code == 0, run.output
    assert pl.read_parquet("out/results.parquet")["cost"].to_list() == [4, 2]
    assert any((tmp_path / "out/tables/ends").iterdir())
    for pid in client.run(os.getpid).values():
        assert not psutil.Process(pid).children()


def test_a_batch_says_that_it_waits_for_workers_and_goes_on_when_one_joins(tmp_path, caplog):
    (tmp_path / "path.csv").write_text(PATH_CSV)
    (tmp_path / "cases.csv").write_text("name,graph,k\nall,path.csv,1\n")

    def notices():
        return [record.getMessage() for record in caplog.records if record.name == "msrdc_tab"]

    with (
        ThreadPoolExecutor(2) as background,
        loopback_cluster(0, tmp_path, processes=False, protocol="tcp") as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        address = cluster.scheduler_address
        words = [tmp_path / "cases.csv", "--out", tmp_path / "out", "--scheduler", address]
        run = background.submit(CliRunner().invoke, command, list(map(str, words)))
        call = background.submit(mt.solve_many, [path_instance(7)], executor=client.get_executor())
        wait_for(lambda: len(notices()) == 2)
        cluster.scale(1)
        assert call.result()["cost"].to_list() == [7]
        assert run.result().exit_code == 0
    assert len(notices()) == 2
    assert all("no workers" in text and f"dask worker {address}" in text for text in notices())


def test_a_lost_workers_instance_is_solved_on_another(client, tmp_path):
    def hang_the_first_time():
        if not signatures(tmp_path):
            sign(tmp_path)
            hang()

    instances = [acting(hang_the_first_time, 5), acting(die), path_instance(7)]
    with ThreadPoolExecutor(1) as background:
        batch = background.submit(mt.solve_many, instances, executor=client.get_executor())
        (solver,) = wait_for(lambda: signatures(tmp_path))
        dask_worker = psutil.Process(solver).ppid()
        assert dask_worker in client.run(os.getpid).values()
        os.kill(dask_worker, signal.SIGKILL)
        frame = batch.result()
    assert frame["cost"].to_list() == [5, None, 7]
    assert "SIGKILL" in frame["reason"][1]
    assert wait_for(lambda: is_gone(solver))
