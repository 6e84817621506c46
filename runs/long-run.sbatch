#!/bin/bash
# A Slurm script for one long run that outlives its wall time
#
#     sbatch long-run.sbatch CASE.toml RUN_FOLDER
#
# Five minutes before the limit, the run writes a checkpoint and the job queues itself again.
#SBATCH --job-name=gsoa
#SBATCH --cpus-per-task=8
#SBATCH --mem=4G
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

gsoa run --resume --out "${2:?Name the run folder}" -- "${1:?Name the case}" &
run=$!
trap 'warned=yes; kill -USR1 "$run"' USR1

wait "$run"
status=$?
if [[ -n $warned ]]; then
    wait "$run" || exec scontrol requeue "$SLURM_JOB_ID"
    exit 0
fi
exit "$status"
