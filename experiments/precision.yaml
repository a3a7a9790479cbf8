# Method B's limit to 1e-5. The small sizes show how the correction decays.
name: precision
temperature: 1.171
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4, shift: 0.01}
lattice_sizes: [10, 11, 12, 13, 15, 18, 21, 30]
target_error: [3e-5, 3e-5, 3e-5, 3e-5, 1.6e-5, 1.3e-5, 2.2e-5, 6e-5]
budget: 2e12
