# Snakemake reads this profile without being asked, and lets it override a site's --profile.
# So each value is a `default`, which gives way wherever another profile sets the same key.
__use_yte__: true
__definitions__:
  - from hopbench.study.runner.profiles import default

cores: ?default("cores", "all")
# Rules hand their work to long-lived workers, so a job needs a thread and not a new Python.
force-use-threads: ?default("force-use-threads", True)
scheduler: ?default("scheduler", "greedy")
# The workflow holds a lock that ends with its process, so a killed run needs no --unlock.
nolock: ?default("nolock", True)
# Each result says what it was made from, so Snakemake's memory of a job's inputs can only mislead.
rerun-triggers: ?default("rerun-triggers", ["mtime", "params", "code", "software-env"])
rerun-incomplete: ?default("rerun-incomplete", True)
