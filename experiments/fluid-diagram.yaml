# The whole phase diagram of Lennard-Jones spheres whose diameters spread evenly by ±20 %.
name: fluid-diagram
model: {type: lennard_jones, cutoff: 2.5}
parent: {distribution: uniform, min: 0.8, max: 1.2}
budget: 1e9
