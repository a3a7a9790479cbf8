# How a Schulz parent's cloud point depends on where its tail is cut off.
name: cutoff
temperature: [0.8, 1.0]
parent: {distribution: schulz, z: 50, min: 0.5, max: [1.4, 1.2, 1.3, 1.5, 1.6, 1.8]}
