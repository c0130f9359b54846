#!/usr/bin/env bash
# One run on several nodes under PBS Professional or OpenPBS, with an Open MPI that was built for
# it. It has not been tried on a real PBS.
#
#   qsub -v JOB=job.yaml pbs.sh
#
# If time runs out, the run saves its work and the job ends with status 75; submit it again to go
# on, or ahead of time with `-W depend=afterany:ID`. Add BUFFON=PATH to -v if it is not on the PATH.
#
#PBS -N buffon
# Four nodes, with one rank of 32 threads on each. PBS sets OMP_NUM_THREADS from ompthreads.
#PBS -l select=4:ncpus=32:mpiprocs=1:ompthreads=32
#PBS -l place=scatter:excl
#PBS -l walltime=02:00:00
#PBS -j oe
# PBS may run it again after the failure of a node.
#PBS -r y
set -euo pipefail
cd "$PBS_O_WORKDIR"

# PBS gives no warning before its limit, so keep this some minutes below the walltime above.
WALLTIME=${WALLTIME:-1h55m}

# The node file has a line for each rank.
mpirun -n "$(wc -l < "$PBS_NODEFILE")" --bind-to none -x OMP_NUM_THREADS \
    "${BUFFON:-buffon}" run "${JOB:?name the job with qsub -v JOB=FILE}" \
    --resume --walltime "$WALLTIME"
