/** A script that submits itself to Slurm: as an array of shards, and as the job that then merges them. */
import { joinWords } from "./command-line.js";

export interface SlurmSweep {
  program: string[];
  /** A shard's own options go between these two. */
  sweep: string[];
  rest: string[];
  /** The options of `tandem report`. */
  merge: string[];
  workFolder: string;
  shardFolder: string;
  shards: number;
  /** Cores for each shard. */
  jobs: number;
}

/** A user's text appears only in the quoted assignments at the top, never in a comment or a line that Slurm reads. */
export function slurmScript({
  program,
  sweep,
  rest,
  merge,
  workFolder,
  shardFolder,
  shards,
  jobs,
}: SlurmSweep): string {
  return `#!/bin/bash
# A Tandem sweep in ${shards} shards. Run this file to submit it. Its arguments go to sbatch, as in --partition=long.
[ -n "$BASH_VERSION" ] || exec bash "$0" "$@"
set -eo pipefail

tandem=(${joinWords(program)})
sweep=(${joinWords(sweep)})
rest=(${joinWords(rest)})
merge=(${joinWords(merge)})
work_folder=${joinWords([workFolder])}
shard_folder=${joinWords([shardFolder])}

case "$1" in
shard)
  cd "$work_folder"
  exec "\${tandem[@]}" "\${sweep[@]}" --shard "$SLURM_ARRAY_TASK_ID/${shards}" \\
    --report "$shard_folder/$SLURM_ARRAY_TASK_ID-of-${shards}.json" "\${rest[@]}"
  ;;
merge)
  cd "$work_folder"
  exec "\${tandem[@]}" report "$shard_folder"/*-of-${shards}.json "\${merge[@]}"
  ;;
*)
  mkdir -p "$shard_folder"
  # Slurm reads % in a log's path as a pattern. A backslash turns all patterns off, and is itself dropped.
  if [[ $shard_folder == *\\\\* ]]; then
    logs=\${shard_folder//\\\\/\\\\\\\\} shard_log=shards.log
  else
    logs=\${shard_folder//%/%%} shard_log=%a-of-${shards}.log
  fi
  array=$(sbatch --parsable --job-name=tandem-sweep --array=1-${shards} --cpus-per-task=${jobs} \\
    --open-mode=append --output="$logs/$shard_log" "$@" -- "$0" shard)
  for option; do [[ $option == --array=* ]] || options+=("$option"); done
  # After any ending, so that the merge names the shards that failed.
  last=$(sbatch --parsable --job-name=tandem-merge --output="$logs/merge.log" "\${options[@]}" \\
    --dependency="afterany:\${array%%;*}" -- "$0" merge)
  echo "Submitted job array \${array%%;*} and merge job \${last%%;*}"
  ;;
esac
`;
}
