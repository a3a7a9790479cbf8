# Buzzacchi et al. (2006), with every σ raised by 0.01: the reading that gives their numbers.
name: paper
seeds: [1]
temperature: 1.171
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4, shift: 0.01}
lattice_sizes: [10, 12, 15, 18, 21]
methods: [A, B]
parent_densities: [0.25, 0.30, 0.35, 0.40, 0.45]
target_error: 8e-5
critical_point: true
compare_with_paper: true
