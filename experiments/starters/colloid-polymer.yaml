# Hard colloids with a polymer that does not adsorb: how much polymer turns this sample cloudy?
# The pair potential is exact only for R_g below 0.077 diameters, and overstates the attraction beyond.
name: colloid-polymer
model:
  type: depletion
  polymer: {radius_of_gyration: 50 nm, molar_mass: 2000 kg/mol}
# Or your own diameters: {distribution: table, path: sizes.csv, size_unit: nm}
parent: {distribution: lognormal, mean: 130 nm, delta: 0.08, min: 100 nm, max: 165 nm}
volume_fractions: [0.04]
# polymer_concentration: 3 mg/mL   # in the sample: is it then one phase or two?
box_sizes: [6]         # in mean diameters; delete it for the infinite system, in minutes
relative_error: 0.003  # of the reservoir's polymer
