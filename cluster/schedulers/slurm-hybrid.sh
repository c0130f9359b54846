#!/usr/bin/env bash
# One run on several nodes, with a rank on each and a thread on each core.
#
#   sbatch slurm-hybrid.sh job.yaml [options of buffon run]
#
# Options given to sbatch override those below. If time runs out, the run saves its work and the
# job ends with status 75; submit it again to go on. $BUFFON names the program, if not on the PATH.
#
#SBATCH --job-name=buffon
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=02:00:00
# Slurm may send this up to a minute early. It goes to the ranks, and not to this script.
#SBATCH --signal=USR1@120
set -euo pipefail
: "${1:?usage: sbatch slurm-hybrid.sh JOB [OPTION...]}"

# From Slurm 22.05 on, srun does not inherit --cpus-per-task.
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
srun --mpi=pmix --cpus-per-task="$OMP_NUM_THREADS" "${BUFFON:-buffon}" run "$@" --resume
