#!/usr/bin/env bash
# A run longer than the queue allows: near each time limit it saves its work and queues again.
#
#   sbatch slurm-requeue.sh job.yaml [options of buffon run]
#
# `scancel --signal=USR1 ID` makes it give way at once, and a plain `scancel ID` ends it for good.
# Options given to sbatch override those below. $BUFFON names the program, if not on the PATH.
#
#SBATCH --job-name=buffon
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=02:00:00
# Slurm may send this up to a minute early. It goes to the ranks, and not to this script.
#SBATCH --signal=USR1@120
# Also lets Slurm restart the job after a preemption or the failure of a node.
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
: "${1:?usage: sbatch slurm-requeue.sh JOB [OPTION...]}"

STOPPED=75
# So that a job which never gets anywhere does not use up the allocation.
MAX_RESTARTS=${MAX_RESTARTS:-100}

# From Slurm 22.05 on, srun does not inherit --cpus-per-task.
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
status=0
srun --mpi=pmix --cpus-per-task="$OMP_NUM_THREADS" "${BUFFON:-buffon}" run "$@" --resume ||
    status=$?

# The SIGTERM of a cancelled job ends this script too, so it never gets here.
if ((status == STOPPED && ${SLURM_RESTART_COUNT:-0} < MAX_RESTARTS)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
