#!/bin/bash
#SBATCH --job-name=profilogram-{name}
#SBATCH --array=1-{tasks}
#SBATCH --requeue
#SBATCH --open-mode=append
{directives}#
# Submit with: sbatch THIS_FILE
# To rerun some tasks: sbatch --array=2,5 THIS_FILE
set -euo pipefail

program=({program})
out={out}
# The config is part of the script, so that editing its file cannot split a queued study.
config={config}
export RAYON_NUM_THREADS="${{SLURM_CPUS_PER_TASK:-1}}"

# The first task queues the merge, which waits for all tasks and names any that did not finish.
# If that task is requeued it queues another, and `singleton` keeps the two apart.
if [[ $SLURM_ARRAY_TASK_ID == "${{SLURM_ARRAY_TASK_MIN:-}}" ]]; then
    {{ printf '#!/bin/bash\nexec' && printf ' %q' "${{program[@]}}" merge "$out" {merge_flags} && echo; }} |
        sbatch --job-name="merge-$SLURM_ARRAY_JOB_ID" {options} \
            --dependency="afterany:$SLURM_ARRAY_JOB_ID,singleton" ||
        echo "The merge could not be queued. When all tasks are done, run: ${{program[*]}} merge $out" >&2
fi

exec "${{program[@]}}" run /dev/stdin --out "$out" --shard "$SLURM_ARRAY_TASK_ID/{tasks}" --resume --quiet <<<"$config"
