# The profile for Snakemake 7: one Slurm job a recording or subject. Copy this folder to change it.
cluster: >-
  sbatch --parsable --job-name=sourcescope --output=.cohort/{wildcards.name}/slurm.log
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-status: status
cluster-cancel: scancel
default-resources: [mem_mb=4000, runtime=30]
jobs: 50
keep-going: true
latency-wait: 60
max-jobs-per-second: 5
max-status-checks-per-second: 5
