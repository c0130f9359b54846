#!/usr/bin/env bash
# Cuts a job into parts, which fit into the gaps of a busy cluster, and merges them when all are
# done. Run it on the login node, not through sbatch; it prints the ids of the array and the merge.
#
#   ./slurm-array.sh job.yaml PARTS [options of sbatch, for the parts]
#
# The parts go to job.K-of-N.h5 and the result to job.h5, in the current folder. If a part fails or
# runs out of time, the merge is cancelled: repeat the command, and only what is missing is run.
# Set SBATCH_ACCOUNT or SBATCH_PARTITION to reach the merge too. $BUFFON names the program.
set -euo pipefail

if (($# < 2)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 JOB PARTS [SBATCH_OPTION...]" >&2
    exit 2
fi
job=$1 parts=$2
shift 2
buffon=${BUFFON:-buffon}
name=$(basename -- "$job")
name=${name%.*}

# A mistake in the job shows now, rather than in every part.
"$buffon" check "$job" > /dev/null

# Each sbatch reads its script from standard input, and hands it the words after /dev/stdin. With
# B: the warning of the time limit goes to the script's own process, which exec makes buffon.
array=$(
    sbatch --parsable --job-name=buffon-part --array="1-$parts" --ntasks=1 --cpus-per-task=1 \
        --time=02:00:00 --signal=B:USR1@120 "$@" /dev/stdin "$buffon" "$job" "$parts" << 'PART'
#!/bin/sh
exec "$1" run "$2" --part "$SLURM_ARRAY_TASK_ID/$3" --threads "${SLURM_CPUS_PER_TASK:-1}" --resume
PART
)
array=${array%%;*} # the name of a cluster may follow

merge=$(
    sbatch --parsable --job-name=buffon-merge --dependency="afterok:$array" --ntasks=1 \
        --kill-on-invalid-dep=yes --time=00:30:00 /dev/stdin "$buffon" "$name" "$parts" << 'MERGE'
#!/bin/sh
exec "$1" merge "./$2".*-of-"$3".h5 -o "./$2.h5"
MERGE
)
echo "$array ${merge%%;*}"
