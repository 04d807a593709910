# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# Our dynamics against the usual solvers, one thread each. Needs the `peers` extra.
name: solvers
instances: 8
runs: 32  # our annealers work on 32 runs at a time

dynamics:
  - sd-ddf
  - {name: annealed-ddf-100, base: annealed-ddf, sweeps: 100}
  - {name: annealed-ddf-1000, base: annealed-ddf, sweeps: 1000}
  - {name: annealed-ddf-10000, base: annealed-ddf, sweeps: 10000}
  - {name: annealed-seq-100, base: annealed-seq, sweeps: 100}
  - {name: annealed-seq-1000, base: annealed-seq, sweeps: 1000}
  - {name: annealed-seq-10000, base: annealed-seq, sweeps: 10000}
  # One run of these is a whole search on 32 lanes, so it costs as much as 32 of the runs above.
  - {name: merged-seq-1000, base: merged-seq, sweeps: 1000}
  - {name: auto-1000, base: auto, sweeps: 1000}
  - name: dwave-sa
    sampler: dwave.samplers.SimulatedAnnealingSampler
    parameters: {num_sweeps: 1000}
  - name: dwave-tabu
    sampler: dwave.samplers.TabuSampler
    parameters: {timeout: 20}  # milliseconds a run
  - name: openjij-sa
    sampler: openjij.SASampler
    parameters: {num_sweeps: 1000}

problems:
  - {name: bp, sizes: [100, 200, 400]}
  - {name: rg, sizes: [100, 200, 400]}
  # The paper's weights also punish an empty diagonal, so their minimum need not be a solution.
  - name: nq
    sizes: [8, 14, 20]
    parameters: {row: 1, column: 1, diagonal: 1, empty_diagonals: false}
  - {name: tsp, sizes: [8, 14, 20]}
  # Your own files, each with its best known objective if there is one:
  # - {name: G1, file: data/G1.txt, problem: maxcut, best_known: 11624}
  # - {name: bqp250-1, file: data/bqp250-1.sparse, problem: qubo, best_known: -45607}
