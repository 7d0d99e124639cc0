"""Two Ray nodes on loopback. Ray is large, so this runs where it is installed: `make test-training`."""

import os
import signal
import socket
from pathlib import Path

import pytest
from agent.scripted import Scripted, call, put

ray = pytest.importorskip("ray")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.skip("Ray is started only where loopback is the whole network")
    # Without this file, Ray asks the clouds' metadata services where it runs.
    home = tmp_path_factory.mktemp("home")
    (home / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOME", str(home))
        patch.setenv("PYTHONPATH", str(Path(__file__).resolve().parents[2] / "python"))
        patch.setenv("RAY_USAGE_STATS_ENABLED", "0")
        patch.setenv("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")  # makes Ray keep to 127.0.0.1
        from bhave import cluster
        from ray.cluster_utils import Cluster

        node = {"num_cpus": 1, "node_ip_address": "127.0.0.1", "object_store_memory": 100 << 20}
        nodes = Cluster(initialize_head=True, head_node_args=node | {"include_dashboard": False})
        nodes.add_node(**node)
        ray.init(address=nodes.address, _node_ip_address="127.0.0.1")
        yield cluster
        ray.shutdown()
        nodes.shutdown()


def outcome(report):
    return report["reward"], report["rtl"]["verdict"], report["rtl"].get("message"), report["rtl"]["cycles"]


def test_the_cluster_scores_as_one_machine_does_though_a_worker_is_killed(cluster, tasks):
    from bhave import verdicts

    designs = sorted(tasks.glob("[dgw]*/submissions/*.sv"))
    jobs = [{"id": str(design), "task": design.parents[1], "rtl": [design]} for design in designs]
    workers = ray.get([ray.remote(num_cpus=1)(lambda: os.getpid()).remote() for _ in range(4)])
    reports = {}
    for report in cluster.score(jobs, effort="baseline"):
        reports[report["id"]] = outcome(report)
        if len(reports) == 3:
            os.kill(workers[0], signal.SIGKILL)
    assert len(ray.nodes()) == 2
    assert reports == {
        job["id"]: outcome(verdicts.score(job["task"], job["rtl"], None, effort="baseline")) for job in jobs
    }


def test_a_malformed_job_costs_only_itself(cluster, tasks):
    job = {"task": tasks / "adder8", "rtl": [tasks / "adder8/rtl.sv"]}
    jobs = [{"id": 0}, job | {"id": 1, "rtl": [7]}, job | {"id": 2, "modle": []}, job | {"id": 3}]
    rewards = {report["id"]: report.get("reward") for report in cluster.score(jobs, effort="baseline")}
    assert rewards == {0: None, 1: None, 2: None, 3: 1}


def test_a_rollout_brings_its_files_back(cluster, tasks):
    design = (tasks / "adder8/rtl.sv").read_text()
    with Scripted([put(a_sv=design), call("submit", rtl=["a.sv"])]) as server:
        [report] = cluster.solve([tasks / "adder8"], endpoint=server.url, llm="scripted", effort="baseline")
    assert report["reward"] == 0.5
    assert report["saved"][report["files"]["rtl"][0]].strip() == design.strip()
