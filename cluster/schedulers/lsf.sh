#!/usr/bin/env bash
# One run on several nodes under LSF, with an Open MPI that was built for it. Near each time limit
# it saves its work and queues again. It has not been tried on a real LSF.
#
#   JOB=job.yaml bsub < lsf.sh
#
# bsub reads the options below only from its standard input, and passes on the environment and the
# current folder. $BUFFON names the program, if not on the PATH.
#
#BSUB -J buffon
# 128 cores, as 32 on each of four nodes that no other job shares.
#BSUB -n 128
#BSUB -R "span[ptile=32]"
#BSUB -x
# Hours and minutes.
#BSUB -W 2:00
#BSUB -o buffon.%J.out
# Queue again after the status of a stopped run, and after the failure of a node.
#BSUB -Q "75"
#BSUB -r
set -euo pipefail

# A job that LSF ends at its limit counts as killed, so keep this some minutes below -W.
WALLTIME=${WALLTIME:-1h55m}

# One rank on each node, whose threads take all its cores. LSF may have set another number.
unset OMP_NUM_THREADS
mpirun --map-by ppr:1:node --bind-to none \
    "${BUFFON:-buffon}" run "${JOB:?name the job with JOB=FILE before bsub}" \
    --resume --walltime "$WALLTIME"
