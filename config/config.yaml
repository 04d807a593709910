# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# The paper's experiments. `--config engines=fast` leaves out the slow reference engine.
name: paper
seed: 0
instances: 5
runs: 30
engines: [fast, reference]
ties: keep
replay_seconds: 0.1

dynamics: [seq, c-seq, sd-ddf]

# The paper stops SEQ early for its cost, and so does the reference engine.
problems:
  - name: bp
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

analysis:
  alpha: 0.05
  blocks: runs
