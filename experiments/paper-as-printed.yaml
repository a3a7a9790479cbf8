# The model of Buzzacchi et al. (2006) exactly as they print it. See docs/paper.md.
name: paper-as-printed
seeds: [1]
temperature: 1.171
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4}
lattice_sizes: [10, 12, 15, 18, 21]
methods: [B]
target_error: 5e-4
critical_point: true
compare_with_paper: true
