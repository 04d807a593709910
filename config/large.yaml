# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# The paper's problems up to ten times its largest size. A dense instance there takes about 3 GB.
name: large
engines: [fast]
# Networks this large are bound by memory traffic, which a neighbouring job would share.
# One job at a time also lets one worker build each instance once for all three dynamics.
run_alone: true

dynamics: [seq, c-seq, sd-ddf]

problems:
  - {name: bp, sizes: [2000, 4000, 8000, 16000]}
  - {name: rg, sizes: [2000, 4000, 8000, 16000]}
  - {name: nq, sizes: [45, 63, 90, 126]}
  - {name: tsp, sizes: [45, 63, 90, 126]}
