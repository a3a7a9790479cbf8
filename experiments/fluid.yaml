# A first off-lattice fluid: Lennard-Jones spheres that differ in size alone.
name: fluid
model: {type: lennard_jones, cutoff: 2.5}
temperature: 1.05
parent: {distribution: schulz, z: 50, min: 0.5, max: 1.4}
box_sizes: [8]
relative_error: 0.003
