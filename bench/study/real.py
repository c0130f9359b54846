"""Times a job on real ranks."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Sequence

from bench.measure import Failure, execute
from bench.study.points import BLOCK_SIZE, Point


def run_job(buffon: Path, job: Path, replications: int, threads: int = 1,
            launcher: Sequence[str] = ()) -> Any:
    """The printed result, with the command's own times under `run`."""
    done = execute([*launcher, str(buffon), "run", str(job), "--json", "-o", "/dev/null",
                    "--threads", str(threads), "--replications", str(replications)])
    result = json.loads(done.output)
    result["run"].update(command_seconds=done.seconds, cpu_seconds=done.cpu_seconds)
    return result


@dataclass
class RealCluster:
    buffon: Path
    job: Path
    launcher: Sequence[str]  # the number of ranks follows it
    threads: int
    repeats: int
    estimates: dict[int, Any] = field(default_factory=dict)  # by replications

    def run(self, ranks: int, replications: int) -> Point:
        result = run_job(self.buffon, self.job, replications, self.threads,
                         [*self.launcher, str(ranks)])
        count, run = result["replications"], result["run"]
        if run["ranks"] != ranks:
            raise Failure(f"the launcher started {run['ranks']} ranks instead of {ranks}")
        if self.estimates.setdefault(count, result["estimates"]) != result["estimates"]:
            raise Failure(f"the estimates on {ranks} ranks differ from the earlier ones")
        return Point(ranks, count, run["seconds"],
                     {"Launch, s": f"{run['command_seconds'] - run['seconds']:.1f}"})

    def rough_rate(self, ranks: int) -> float:
        """Of one of so many ranks, from a run of at least half a second."""
        replications = 16 * BLOCK_SIZE * ranks
        while True:
            point = self.run(ranks, replications)
            if point.replications < replications / 2:
                raise Failure("the job ends early; take out its stop rules")
            if point.seconds > 0.5:
                return point.rate / ranks
            replications *= 8

    def measure(self, ranks: int, replications: int) -> Point:
        return min((self.run(ranks, replications) for _ in range(self.repeats)),
                   key=lambda point: point.seconds)
