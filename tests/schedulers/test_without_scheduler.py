"""The bodies of the PBS and LSF scripts, on local ranks. Nothing reads their directives."""
import os
import shlex
import shutil
import subprocess

from tests.cli.batch.common import BatchTest, job
from tests.support import BUFFON, ROOT, TIMEOUT_SECONDS, mpirun


class Bodies(BatchTest):
    def check(self, script: str, **settings: str) -> None:
        local = [str(shutil.which("mpirun")), *mpirun(2)[1:-2]]
        del local[local.index("--bind-to"):local.index("--bind-to") + 2]  # the scripts give it
        self.write("mpirun", f'#!/bin/sh\nexec {shlex.join(local)} "$@"\n')
        (self.folder / "mpirun").chmod(0o755)
        self.write("job.yaml", job())
        # Open MPI takes variables for its ranks from this list or from -x, but not from both.
        inherited = dict(os.environ)
        listed = inherited.pop("OMPI_MCA_mca_base_env_list", "")
        inherited.update(entry.split("=", 1) for entry in listed.split(";") if entry)
        for walltime, status in [("0.001s", 75), ("1h", 0)]:
            done = subprocess.run(
                ["bash", ROOT / "cluster" / "schedulers" / script], cwd=self.folder, text=True,
                env={**inherited, "PATH": f"{self.folder}:{os.environ['PATH']}", "JOB": "job.yaml",
                     "BUFFON": BUFFON, "WALLTIME": walltime, **settings},
                stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT_SECONDS)
            self.assertEqual(done.returncode, status, done.stderr)
        self.assert_same_as_unbroken("job.h5")

    def test_pbs(self) -> None:
        self.write("nodes", "localhost\nlocalhost\n")
        self.check("pbs.sh", PBS_O_WORKDIR=str(self.folder), PBS_NODEFILE="nodes",
                   OMP_NUM_THREADS="1")
        self.assertEqual(self.shown()["run"]["ranks"], 2)

    def test_lsf(self) -> None:
        self.check("lsf.sh")
