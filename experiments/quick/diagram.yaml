# ../diagram.yaml on small lattices, for `just reproduce quick`.
name: diagram
temperature: [1.00, 1.06, 1.11, critical, 1.25]
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4, shift: 0.01}
lattice_sizes: [8]
branch: both
target_error: 2e-3
critical_sizes: [4, 6, 8]
critical_error: 6e-4
