# Two proteins that each form droplets, and a client that prefers those of the first. The numbers are made up.
parent: {distribution: discrete, names: [A, B, client], fractions: [0.45, 0.45, 0.1]}
model: {type: lattice_gas, attractions: example-attractions.csv}
temperature: 0.6
parent_densities: [0.3]
