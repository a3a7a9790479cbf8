# ../binary.yaml on small lattices, for `just reproduce quick`.
name: binary
temperature: 1.05
parent: {distribution: discrete, sigma: [0.8, 1.2], fractions: [0.5, 0.5]}
lattice_sizes: [6]
branch: both
parent_densities: [0.2, 0.35, 0.5, 0.65]
target_error: 2e-3
