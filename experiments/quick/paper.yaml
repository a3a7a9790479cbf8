# ../paper.yaml on small lattices, for `just reproduce quick`.
name: paper
seeds: [1]
temperature: 1.171
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4, shift: 0.01}
lattice_sizes: [9, 10, 11, 12]
methods: [A, B]
parent_densities: [0.25, 0.30, 0.35, 0.40, 0.45]
target_error: 3e-4
critical_point: true
compare_with_paper: true
critical_sizes: [4, 6, 8]
critical_error: 6e-4
