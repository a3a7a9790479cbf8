# The whole phase diagram of the paper's parent: its Fig. 2, computed.
name: diagram
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4, shift: 0.01}
