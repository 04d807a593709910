# Snakemake reads this profile without being asked.
cores: all
# Rules hand their work to long-lived workers, so a job needs a thread and not a new Python.
force-use-threads: true
scheduler: greedy
max-jobs-per-timespan: 10000/1s
# The workflow holds a lock that ends with its process, so a killed run needs no --unlock.
nolock: true
rerun-incomplete: true
