# ../paper-as-printed.yaml on small lattices, for `just reproduce quick`.
name: paper-as-printed
seeds: [1]
temperature: 1.171
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4}
lattice_sizes: [10, 12]
methods: [B]
target_error: 2e-3
critical_point: true
compare_with_paper: true
critical_sizes: [4, 6, 8]
critical_error: 6e-4
