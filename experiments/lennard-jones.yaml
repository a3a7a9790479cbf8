# Lennard-Jones spheres whose attraction grows with their size, as in the paper's lattice gas.
name: lennard-jones
model: {type: lennard_jones, cutoff: 2.5, strength_exponent: 1}
temperature: 1.384
parent: {distribution: schulz, z: 50, min: 0.5, max: 1.4}
box_sizes: [8, 10, 12]
relative_error: 0.005
