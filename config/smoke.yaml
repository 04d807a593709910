# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# Every rule on tiny sizes. It shows that the workflow runs, and says nothing of the paper.
name: smoke
instances: 2
runs: 6
confirm: 4
replay_seconds: 0.001
engines: [fast, reference]

dynamics: [seq, c-seq, sd-ddf]

problems:
  - {name: bp, sizes: [12, 16, 24]}
  - {name: rg, sizes: [12, 16, 24]}
  - {name: nq, sizes: [4, 5, 6]}
  - {name: tsp, sizes: [4, 5, 6]}

analysis:
  resamples: 200
  figure_formats: [svg]
