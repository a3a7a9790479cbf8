# Points on a large lattice, some inside the stretch that diagram.yaml bridges. They check its band.
name: diagram-top
temperature: [1.13, 1.145, 1.155, 1.18, 1.19, 1.195, 1.198]
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4, shift: 0.01}
lattice_sizes: [24]
branch: both
target_error: 5e-3
critical_point: true
