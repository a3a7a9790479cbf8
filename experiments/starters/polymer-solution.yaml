# A polymer in a poor solvent, by Flory–Huggins theory: below which temperature does this sample turn cloudy?
# A segment is as large as a molecule of the solvent.
name: polymer-solution
model:
  type: flory_huggins
  chi: {a: 0.2, b: 92}              # a + b/T, with T in kelvin
  # fit: {path: cloud-points.csv}   # in its place, from measured cloud points
parent: {distribution: schulz, mw: 250 kg/mol, dispersity: 1.6, segment_mass: 114 g/mol, particle_density: 1.05 g/mL}
concentrations: [20 mg/mL]
# temperature: 5 °C                 # what is then in each phase?
