# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# The paper stops its filter after 100 state changes. What does that number do?
name: filter-limit

dynamics:
  - {name: sd-ddf-1, base: sd-ddf, filter_limit: 1}
  - {name: sd-ddf-10, base: sd-ddf, filter_limit: 10}
  - sd-ddf
  - {name: sd-ddf-unlimited, base: sd-ddf, filter_limit: null}

problems:
  - {name: bp, sizes: [100, 200, 400, 800, 1600]}
  - {name: rg, sizes: [100, 200, 400, 800, 1600]}
  - {name: nq, sizes: [8, 10, 20, 30, 40]}
  - {name: tsp, sizes: [8, 10, 20, 30, 40]}
