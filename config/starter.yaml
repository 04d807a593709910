# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# A small study to edit; `hopbench init` starts from it. It writes results/NAME and reports/NAME.
name: starter
seed: 0
instances: 5
runs: 30
engines: [fast]  # add reference for the plain NumPy engine

dynamics:
  - seq
  - c-seq
  - sd-ddf
  # - {name: sd-ddf-10, base: sd-ddf, filter_limit: 10}
  # - {name: parallel, plugin: examples/parallel_update.py}
  # - {name: tabu, sampler: dwave.samplers.TabuSampler}

problems:
  - {name: rg, sizes: [50, 100, 200]}
  - {name: nq, sizes: [6, 8, 10]}
  # - {name: memory, plugin: examples/hebbian_memory.py, sizes: [50, 100, 200]}
  # - {name: G1, file: data/G1.txt, problem: maxcut, best_known: 11624}

analysis:
  alpha: 0.05
