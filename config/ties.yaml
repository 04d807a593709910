# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# Two rules for a zero field, timed side by side: the neuron keeps its state, or goes up to +1.
# RG is left out, since its fields are hardly ever zero.
name: ties
ties: keep

dynamics:
  - c-seq
  - {name: c-seq-up, base: c-seq, ties: up}
  - sd-ddf
  - {name: sd-ddf-up, base: sd-ddf, ties: up}

problems:
  - {name: bp, sizes: [100, 200, 400, 800, 1600]}
  - {name: nq, sizes: [8, 10, 20, 30, 40]}
  - {name: tsp, sizes: [8, 10, 20, 30, 40]}
