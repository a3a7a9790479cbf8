# A parent from a file: a histogram of diameters, as a spreadsheet saves it.
name: measured
temperature: 1.1
parent: {distribution: table, path: example-sizes.csv}
lattice_sizes: [10]
branch: both
