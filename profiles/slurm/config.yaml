# hopbench run --profile profiles/slurm   (needs the `slurm` extra and a shared file system)
executor: slurm
jobs: 100
latency-wait: 60
# A job that ran out of memory or time is tried again with twice as much.
retries: 1

# Jobs estimated under a minute share an allocation, in which they take turns on one core.
group-components:
  short: 30
  short-tuned: 30
resources:
  timer: 1

# Solver jobs work out their own memory and minutes from the size; these are for the rest.
default-resources:
  mem_mb: 2000
  runtime: 20
  # slurm_account: my-account
  # slurm_partition: my-partition
  # constraint: one-cpu-model  # times compare only on one kind of processor
