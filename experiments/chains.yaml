# Self-avoiding chains of 2 to 48 monomers, beside Flory–Huggins theory.
model: {type: lattice_polymer}
parent: {distribution: schulz, z: 3, mean: 16, min: 2, max: 48}
temperature: [2.2, 2.3, 2.4]
lattice_sizes: [14]
branch: both
