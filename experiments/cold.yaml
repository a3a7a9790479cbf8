# A cloud curve over four decades of density. The colder points simulate each phase alone.
name: cold
temperature: [0.35, 0.45, 0.6, 0.75, 0.9, 1.0]
parent: {distribution: schulz, z: 50, max: 1.4}
lattice_sizes: [10]
branch: both
relative_error: 0.003
