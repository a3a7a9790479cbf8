# From a list of measured diameters to the polymer, in mg/mL, that turns this sample cloudy.
name: sample
model:
  type: depletion
  polymer: {radius_of_gyration: 50 nm, molar_mass: 2000 kg/mol}
parent: {distribution: table, path: example-diameters.csv}
volume_fractions: [0.10]
box_sizes: [8]
relative_error: 0.003
