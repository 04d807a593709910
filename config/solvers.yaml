# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# Our dynamics against the usual solvers, one thread each. Needs the `peers` extra.
name: solvers
instances: 8
runs: 32  # our annealers work on 32 runs at a time

# At each size, each takes the effort that gives it the shortest time to solution.
dynamics:
  - sd-ddf
  - {name: annealed-ddf, grid: {sweeps: &sweeps [10, 30, 100, 300, 1000]}}
  - {name: annealed-seq, grid: {sweeps: *sweeps}}
  # One run of these is a whole search on 32 lanes, so it costs as much as 32 of the runs above.
  - {name: merged-seq, grid: {sweeps: *sweeps}}
  - {name: auto, grid: {sweeps: *sweeps}}
  - name: dwave-sa
    sampler: dwave.samplers.SimulatedAnnealingSampler
    grid: {num_sweeps: &longer [30, 100, 300, 1000, 3000]}
  - name: dwave-tabu
    sampler: dwave.samplers.TabuSampler
    grid: {timeout: [1, 2, 5, 10, 20]}  # milliseconds a run
  - name: openjij-sa
    sampler: openjij.SASampler
    grid: {num_sweeps: *longer}

problems:
  - {name: bp, sizes: [100, 200, 400]}
  - {name: rg, sizes: [100, 200, 400]}
  # The paper's weights also punish an empty diagonal, so their minimum need not be a solution.
  - name: nq
    sizes: [8, 14, 20]
    parameters: {row: 1, column: 1, diagonal: 1, empty_diagonals: false}
  - {name: tsp, sizes: [8, 14, 20]}
  # Put Gset, or files of your own, in their place.
  - name: graphs
    files: examples/graphs/*.txt
    problem: maxcut
    best_known: examples/graphs/best.csv
