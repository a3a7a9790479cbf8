# ../diagram.yaml on small lattices, for `just reproduce quick`.
name: diagram
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4, shift: 0.01}
target_error: 2e-3
budget: 2e9
critical_sizes: [4, 6, 8]
critical_error: 6e-4
