# The profile for Snakemake 8 and later, which prefer this file to config.yaml.
# It needs snakemake-executor-plugin-cluster-generic.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  sbatch --parsable --job-name=sourcescope --output=.cohort/{wildcards.name}/slurm.log
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-generic-status-cmd: status
cluster-generic-cancel-cmd: scancel
default-resources: [mem_mb=4000, runtime=30]
jobs: 50
keep-going: true
latency-wait: 60
max-jobs-per-second: 5
max-status-checks-per-second: 5
