# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# The paper's experiments. `--config engines=fast` leaves out the slow reference engine.
name: paper
seed: 0
instances: 5
runs: 30
engines: [fast, reference]
replay_seconds: 0.1

# The program that fits the paper's tables best, as we inferred it: see docs/interpretations.md.
# It departs from the text in one sign, since the paper prints the filter with `filter_ties: up`.
dynamics:
  - seq
  - {name: c-seq, ties: literal}
  - {name: sd-ddf, filter_ties: keep}

# The paper stops SEQ early for its cost, and so does the reference engine.
problems:
  - name: bp
    parameters: {graph_seed: 42}
    sizes: [100, 200, 400, 800, 1600]
    reference_up_to: {seq: 800}
  - name: rg
    sizes: [100, 200, 400, 800, 1600]
    reference_up_to: {seq: 400}
  - name: nq
    sizes: [8, 10, 20, 30, 40]
    reference_up_to: {seq: 20}
  - name: tsp
    sizes: [8, 10, 20, 30, 40]
    reference_up_to: {seq: 20}

# Instances on which the claims on energies and scores are judged, and other interpretations are
# run: see docs/claims.md. `--config confirm=false` leaves them out.
confirm: 150

analysis:
  alpha: 0.05
  blocks: runs
