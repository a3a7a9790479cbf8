# Cloud and shadow curves of the paper's parent: its Fig. 2, computed.
name: diagram
temperature: [1.00, 1.03, 1.06, 1.09, 1.11, 1.13, 1.145, 1.16, critical, 1.18, 1.19, 1.193, 1.22]
parent: {distribution: schulz, z: 50, mean: 1.0, min: 0.5, max: 1.4, shift: 0.01}
lattice_sizes: [12]
branch: both
target_error: 5e-4
