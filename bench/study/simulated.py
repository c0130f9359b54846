"""Times a job on ranks that SimGrid simulates; see bench/simulated/ and docs/scaling.md."""

import json
import math
import re
from pathlib import Path

from bench.measure import Failure, execute
from bench.study.points import BLOCK_SIZE, Point
from bench.study.real import run_job

CHECKPOINT_EVERY, CHECKPOINT_SECONDS = 60, 0.25

# Each rank has a node and a link of its own.
PLATFORM = """<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="cluster" prefix="node" suffix="" radical="0-{last}" speed="1Gf"
           bw="100Gbps" lat="1us"/>
</platform>
"""

SETTINGS = {
    "smpi/privatization": "no",
    # Computation between MPI calls takes the CPU time that it takes here, if that is above 50 us.
    "smpi/host-speed": "1Gf", "smpi/cpu-threshold": "5e-5", "smpi/iprobe": "0",
    # The links as they are given, without the corrections for TCP over Ethernet.
    "network/model": "CM02", "network/TCP-gamma": "0",
    # Trees, as MPI libraries use for short messages. SMPI's defaults are linear.
    "smpi/coll-selector": "mpich", "smpi/allreduce": "redbcast", "smpi/reduce": "binomial",
    "smpi/bcast": "binomial_tree", "smpi/barrier": "ompi_tree", "smpi/gather": "ompi_binomial",
}


class SimulatedCluster:
    def __init__(self, build: Path, job: Path, scratch: Path, ticket_seconds: float) -> None:
        self.program = build / "bench" / "simulated" / "libsimulated_run.so"
        if not self.program.exists():
            raise Failure("install SimGrid (Debian's libsimgrid-dev), and then run\n"
                          f"  cmake -B {build} && cmake --build {build} --target simulated_run")
        self.scratch, self.ticket_seconds = scratch, ticket_seconds
        self.job = re.sub(r"(?m)^replications:.*", "", job.read_text())
        first = run_job(build / "buffon", job, BLOCK_SIZE)
        # The simulated blocks all repeat the first.
        self.block_half_width = 1.959964 * max(
            estimate["stderr"] for estimate in first["estimates"].values())
        blocks, seconds = 4, 0.0
        while seconds < 0.5:
            blocks *= 4
            seconds = (run_job(build / "buffon", job, blocks * BLOCK_SIZE)["run"]["cpu_seconds"]
                       - first["run"]["cpu_seconds"])
        self.block_seconds = seconds / (blocks - 1)

    def rough_rate(self, ranks: int) -> float:
        return BLOCK_SIZE / self.block_seconds

    def write(self, name: str, text: str) -> str:
        (self.scratch / name).write_text(text)
        return str(self.scratch / name)

    def measure(self, ranks: int, replications: int) -> Point:
        """Runs until a stop rule is met, at the first count that it tries after `replications`."""
        error = self.block_half_width / math.sqrt(replications / BLOCK_SIZE)
        job = f"{self.job}\nreplications: {2 * replications}\nstop: {{abs_error: {error:.17e}}}\n"
        run = json.loads(execute([
            "smpirun", "-np", str(ranks), "--log=root.thres:error",
            "-platform", self.write("platform.xml", PLATFORM.format(last=ranks - 1)),
            "-hostfile", self.write("hosts", "".join(f"node{k}\n" for k in range(ranks))),
            *(f"--cfg={name}:{value}" for name, value in SETTINGS.items()),
            str(self.program), self.write("job.yaml", job), str(self.scratch / "job.h5"),
            *map(str, (self.block_seconds, CHECKPOINT_EVERY, CHECKPOINT_SECONDS,
                       self.ticket_seconds))]).output)
        if run["replications"] >= 2 * replications:
            raise Failure("the stop rule was never met")
        return Point(ranks, run["replications"], run["seconds"], {
            "Rounds": str(run["rounds"]), "Writes": str(run["writes"]),
            "Subtrees/rank": f"{run['subtrees'] / ranks:.1f}",
            "Bytes/rank": f"{run['bytes'] / ranks:,.0f}",
            "Merge µs/rank": f"{1e6 * run['merge_seconds'] / run['rounds'] / ranks:.1f}"})
