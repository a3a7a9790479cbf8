# One cloud point, in seconds. For the whole phase diagram, in minutes, delete the lines
# `temperature`, `lattice_sizes` and `branch`; for the infinite system, `lattice_sizes` alone.
name: quickstart
seeds: [1]
temperature: 1.171
# The paper's parent. Its published numbers belong to σ + 0.01; use `shift: 0` for your own.
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4, shift: 0.01}
lattice_sizes: [10]
methods: [B]
branch: gas         # gas, liquid or both
target_error: 3e-4  # standard error of each size's cloud density
