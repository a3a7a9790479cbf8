# Fractionation in a mixture of two species: the paper's Fig. 1, computed.
name: binary
temperature: 1.05
parent: {distribution: discrete, sigma: [0.8, 1.2], fractions: [0.5, 0.5]}
lattice_sizes: [10]
branch: both
parent_densities: [0.2, 0.35, 0.5, 0.65]
target_error: 5e-4
