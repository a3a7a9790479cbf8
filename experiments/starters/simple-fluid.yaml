# A mixture of small, nearly spherical molecules that differ in size: what does this sample split into?
name: simple-fluid
model: {type: lennard_jones, cutoff: 2.5, well_depth: 120 K}
parent: {distribution: discrete, sigma: [3.3 Å, 3.7 Å], fractions: [0.5, 0.5], molar_mass: 40 g/mol}
concentrations: [400 mg/mL]
temperature: 126 K     # delete it, and the sample's own cloud temperature is found
box_sizes: [6]         # in mean diameters; delete it for the infinite system, in minutes
relative_error: 0.01   # of the cloud density
