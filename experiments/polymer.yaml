# From a GPC curve and measured cloud points to χ, and to what a sample splits into. Both tables are made up.
model:
  type: flory_huggins
  fit: {path: example-cloud-points.csv, coefficients: [a, b]}
parent: {distribution: table, path: example-gpc.csv, segment_mass: 114 g/mol, particle_density: 1.05 g/mL}
concentrations: [10 mg/mL]
temperature: 5 °C
